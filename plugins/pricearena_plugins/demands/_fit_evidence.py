"""What a fitted history tells the user: its figures, its notes and the reasons to doubt it."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from pricearena import Arrivals, Evidence, Floats
from pricearena_plugins._datafiles.history_parameters import SalesFile
from pricearena_plugins._datafiles.notes import Remarks, money
from pricearena_plugins._fitting.estimation import Fit, estimate
from pricearena_plugins._fitting.likelihood import Likelihood
from pricearena_plugins._fitting.report import report
from pricearena_plugins._fitting.selection import Choice

_FEW_ROWS = 2


def fit_evidence(
    choice: Choice,
    shares: Floats,
    arrivals: Arrivals,
    tried: tuple[float, float],
    max_price: float,
    file: SalesFile,
    remarks: Remarks,
) -> Evidence:
    found = report(choice, shares, tried)
    found["traffic"] = list(arrivals.traffic) or None
    name = choice.fit.shape.name
    if choice.scores:
        scores = ", ".join(f"{each} {score:,.1f}" for each, score in choice.scores.items())
        remarks.notes.append(
            f"cross-validation chose curve={name!r}; the held-out log-likelihoods are {scores}"
        )
    elif file.curve is None:
        remarks.notes.append(
            f"with only two prices, every curve fits equally well, so curve={name!r} is an assumption"
        )
    remarks.notes.append(
        "past prices were not an experiment, so if a season or a promotion coincided with a price, the fit "
        "mistakes its effect on sales for the effect of that price"
    )
    remarks.warnings += _doubts(found, choice.fit, tried, (arrivals.min_price, max_price))
    points = found["points"]
    return Evidence(
        observations=len(choice.fit.rows),
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        prices=tuple(price / max_price for price in points["prices"]),
        rates=tuple(min(units / arrivals.buyers, 1.0) for units in points["units"]),
        fit=found,
    )


def _doubts(
    found: dict[str, Any], fit: Fit, tried: tuple[float, float], allowed: tuple[float, float]
) -> list[str]:
    (lowest, highest), (min_price, max_price), best, doubts = tried, allowed, found["best_price"], []
    if best["rows"] <= _FEW_ROWS:
        behind = "one row" if best["rows"] == 1 else f"{best['rows']} rows"
        doubts.append(
            f"the best price, {best['price']:,.4g}, rests on {behind} of {len(fit.rows):,}; try prices near "
            "it again before you rely on it"
        )
    if best["price"] in (lowest, highest):
        end, beyond = ("lowest", "lower") if best["price"] == lowest else ("highest", "higher")
        doubts.append(
            f"the best price, {money(best['price'])}, is the {end} one tried, and the data cannot say "
            f"whether a {beyond} price would earn more"
        )
        if best["price"] == lowest > min_price and fit.shape.name != "steps":
            doubts[-1] += f"; the curve is extrapolated below it, unless you pass min_price={lowest:.10g}"
    if max_price > highest:
        beyond = "are taken to be 0" if fit.shape.name == "steps" else "are extrapolated"
        doubts.append(
            f"no price above {money(highest)} was tried, so the sales up to {money(max_price)} {beyond}"
        )
    doubts += _outlier(fit)
    if fit.spare_rows < 3:
        doubts.append(
            "there are too few rows to measure the random variation in sales, so the estimate of the noise "
            "and the intervals are unreliable"
        )
    return doubts


def _outlier(fit: Fit) -> list[str]:
    """Warn of a row that weighs on the fit, and that a fit to the other rows finds all but impossible."""
    rows = fit.rows
    worst = int((rows.units - 2 * np.exp(fit.log_means(rows))).argmax())
    chosen = np.arange(len(rows)) == worst
    row, others = attrs.evolve(rows.take(chosen), censored=np.ones(1, np.bool_)), rows.take(~chosen)
    weighty = row.units[0] > max(2 * np.exp(fit.log_means(row))[0], 0.05 * rows.units.sum())
    if fit.spare_rows < 6 or not weighty or not len(others.informative()):
        return []
    without = estimate(others, fit.shape, start=fit)
    if not Likelihood(row, without.noise).absolute(without.log_means(row))[0] < np.log(1e-4 / len(rows)):
        return []
    return [
        f"one row sold {rows.units[worst]:,.10g} units at the price {money(rows.prices[worst])}, which is "
        "far more than the other rows predict, and it strongly affects the fitted curve and noise; check "
        "that row, or leave it out with where=..."
    ]

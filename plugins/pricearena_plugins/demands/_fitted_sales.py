"""The demand that `sales(path=...)` fits to a history: its curve, its traffic and what it tells the user."""

from __future__ import annotations

import attrs
import numpy as np

from pricearena import Arrivals, Evidence, Floats, InputError
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.history_doubts import judge_history, why_no_slope
from pricearena_plugins._datafiles.history_parameters import SalesFile
from pricearena_plugins._datafiles.max_price import resolve_max_price
from pricearena_plugins._datafiles.notes import Remarks, count, examples, money
from pricearena_plugins._datafiles.parameters import listed
from pricearena_plugins._datafiles.resampling import Bootstrap, enough
from pricearena_plugins._datafiles.sales_history import SalesHistory, read_history
from pricearena_plugins._fitting.estimation import Fit
from pricearena_plugins._fitting.intervals import MeanSales, traffic
from pricearena_plugins._fitting.rows import Rows
from pricearena_plugins._fitting.selection import choose, steps_are_possible
from pricearena_plugins.demands._fit_evidence import fit_evidence
from pricearena_plugins.demands._mean_sales import PeriodSales, stand_in

_MAX_DRAWS = 200


def fit_sales(
    file: SalesFile, min_price: float | None, max_price: float | None
) -> tuple[PeriodSales, Arrivals, Evidence]:
    history = read_history(file)
    label, remarks = history.table.label, history.table.remarks
    empty_shelves = history.rows.censored & (history.rows.units == 0)
    remarks.skipped(np.unique(history.lines[empty_shelves]).tolist(), "nothing was in stock")
    rows = history.rows.take(~empty_shelves)
    if reason := why_no_slope(rows, file):
        raise InputError(f"{label}: {reason}")
    shares = _shares(history, rows, file)
    _check_seasons(history, rows, file)
    rows = rows.informative()
    if file.curve == "steps" and not steps_are_possible(rows):
        raise InputError(
            f"{label}: curve='steps' cannot be fitted, because the stock ran out in every row at the lowest "
            "price or because the groups' prices do not overlap; choose another curve"
        )
    judge_history(history, rows, file)
    choice = choose(rows, file.curve)  # type: ignore[arg-type]

    tried = _span(rows, shares, remarks)
    top = resolve_max_price(max_price, tried[1], f"the highest price in {label}")
    floor = _usual_min_price(MeanSales.of(choice.fit, shares), tried[0]) if min_price is None else min_price
    if floor > tried[0]:
        raise InputError(
            f"min_price={floor!r} is above {money(tried[0])}, the lowest price in {label}; lower it"
        )
    fit = choice.fit if file.resample is None else _resample(choice.fit, shares, file)
    mean = MeanSales.of(fit, shares)
    # A resample may have a steeper curve. It levels off sooner, but takes the same menus as the original.
    level_below = (
        floor if min_price or file.resample is None else max(floor, _usual_min_price(mean, tried[0]))
    )
    with np.errstate(all="ignore"):
        buyers = stand_in(float(mean(np.array([level_below]))[0]), level_below)
    cycle = _cycle(history, fit, file)
    arrivals = Arrivals(buyers=buyers, noise=fit.noise, traffic=cycle, min_price=floor, tried=tried)
    if file.resample is None:
        evidence = fit_evidence(choice, shares, arrivals, tried, top, file, remarks)
    else:
        evidence = Evidence(observations=len(rows), notes=(remarks.notes[0],))
    return PeriodSales(mean, 1, buyers, level_below, top), arrivals, evidence


def _shares(history: SalesHistory, rows: Rows, file: SalesFile) -> Floats:
    """Each group's share in the demand. A group that always ran out has no known level, and no share."""
    labels, table = history.labels, history.table
    known = np.bincount(rows.group, ~rows.censored, rows.groups) > 0
    if file.level is None:
        if file.group:
            table.remarks.notes.append(
                f"each of {count(known.sum(), 'group')} has its own level of sales, and the demand is their "
                f"average; to use one group's level instead, name the group, as in level={labels[0]!r}"
            )
        if unknown := [label for label, has in zip(labels, known, strict=True) if not has]:
            table.remarks.warnings.append(
                f"{count(len(unknown), 'group')} ran out of stock in every row: {examples(unknown)}; the "
                "average leaves such groups out, although they may have the largest demand"
            )
        sizes = np.bincount(history.rows.group)
        if stray := [
            label for label, size in zip(labels, sizes, strict=True) if 4 * size <= min(8, sizes.max())
        ]:
            table.remarks.warnings.append(
                "the average gives every group the same weight, although these have only a row or two: "
                f"{examples(stray)}; check their spelling, or leave them out with where=..."
            )
        return np.asarray(known / known.sum())
    words = (each if isinstance(each, str) else f"{each:.15g}" for each in listed("level", file.level))
    asked = fold(" / ".join(words))
    shares = np.array([fold(label) == asked for label in labels], dtype=float)
    if not shares.any():
        raise InputError(
            f"{table.label} has no group {file.level!r}; for level=..., choose from {examples(labels)}"
        )
    if not shares[rows.informative().group].any():
        why = (
            "sold nothing"
            if known @ shares
            else "ran out of stock in every row, so its sales are only a lower bound on its demand"
        )
        raise InputError(f"{table.label}: the group {file.level!r} {why}")
    own = shares[rows.group] > 0
    table.remarks.notes.append(
        f"{count(len(labels), 'group')} share the curve's shape, and the level of sales is that of "
        f"{file.level!r}, which was estimated from {count(own.sum(), 'row')}"
    )
    return shares


def _check_seasons(history: SalesHistory, rows: Rows, file: SalesFile) -> None:
    label = history.table.label
    seen, spare = (np.bincount(rows.season, sign) > 0 for sign in (None, ~rows.censored))
    if file.traffic and seen.sum() == 1:
        raise InputError(
            f"{label}: all rows fall on one {file.traffic}, so traffic={file.traffic!r} has no pattern to fit"
        )
    if (seen & ~spare).any():
        raise InputError(
            f"{label}: the stock ran out in every row on {file.traffic} "
            f"{history.seasons[(seen & ~spare).argmax()]}, so the sales are only a lower bound on that "
            f"{file.traffic}'s traffic; leave out the parameter traffic"
        )


def _span(rows: Rows, shares: Floats, remarks: Remarks) -> tuple[float, float]:
    """The range of prices tried. Among cheap and dear items, one item's range is its own."""
    lows, highs = np.full(rows.groups, np.inf), np.zeros(rows.groups)
    np.minimum.at(lows, rows.group, rows.prices)
    np.maximum.at(highs, rows.group, rows.prices)
    ratios = highs / lows
    usual = float(np.median(ratios[ratios > 1]))
    if highs.max() / lows.min() <= 2 * usual:
        return float(lows.min()), float(highs.max())
    if np.count_nonzero(shares) > 1:
        remarks.warnings.append(
            f"the groups' prices are far apart, from {money(lows.min())} to {money(highs.max())}, so their "
            "average extends each group's curve to prices that it never had; choose one group with level=..."
        )
        return float(lows.min()), float(highs.max())
    low, high = float(lows[shares.argmax()]), float(highs[shares.argmax()])
    return low if low < high else low / usual, high


def _usual_min_price(mean: MeanSales, lowest: float) -> float:
    """The curve is extrapolated downwards while sales stay within 8 times those at the lowest price tried."""
    prices = lowest * np.linspace(0, 1, 21)
    with np.errstate(all="ignore"):
        units = mean(prices)
    if mean.shape.name == "elasticity":
        units[prices < lowest / 4] = np.inf
    return min(float(f"{prices[(units <= 8 * units[-1]).argmax()]:.6g}"), lowest)


def _resample(fit: Fit, shares: Floats, file: SalesFile) -> Fit:
    """Fit the history again after drawing its weeks with replacement.

    Few weeks, or weeks that vary less than Poisson's, would understate the uncertainty of the estimate.
    The units are then drawn from the fit instead.
    """
    bootstrap, rows = Bootstrap(file.resample or 0), fit.rows
    for _ in range(_MAX_DRAWS):
        if fit.noise and enough(rows.cluster):
            times = bootstrap.times(rows.cluster)
            drawn = attrs.evolve(rows, weight=times).take(times > 0)
        else:
            units = bootstrap.units(np.exp(fit.log_means(rows)), fit.noise)
            ran_out = rows.censored & (units >= rows.units)
            drawn = attrs.evolve(rows, units=np.where(ran_out, rows.units, units), censored=ran_out)
        if drawn.units.any() and not why_no_slope(drawn, file):
            kept = drawn.informative()
            if shares[kept.group].any() and (file.curve != "steps" or steps_are_possible(kept)):
                again = choose(kept, file.curve, fit.rows).fit  # type: ignore[arg-type]
                return _with_absent(again, fit, drawn)
    raise InputError(
        "the history is too short to be resampled: hardly any resample shows the effect of the price"
    )


def _with_absent(again: Fit, fit: Fit, drawn: Rows) -> Fit:
    """A group or season that the resample lacks keeps its place among the others. It did not sell nothing."""
    filled = {}
    for name, codes in (("levels", drawn.group), ("effects", drawn.season)):
        new, old = getattr(again, name), getattr(fit, name)
        unsold = np.bincount(codes, drawn.units, len(new)) == 0
        absent = np.isnan(new) & ~(unsold & (np.bincount(codes, minlength=len(new)) > 0))
        filled[name] = np.where(absent, old + np.nanmean(new - old), new)
    return attrs.evolve(again, **filled)


def _cycle(history: SalesHistory, fit: Fit, file: SalesFile) -> tuple[float, ...]:
    """The traffic of each period in turn, with a mean of 1 over the weekdays or weeks that have data."""
    if not file.traffic:
        return ()
    remarks, periods = history.table.remarks, history.periods
    places, start = history.seasons, file.start
    if start is None:  # A season that runs over the new year begins after its longest gap.
        start = places[int(np.diff(places, prepend=places[-1] - 52).argmax())]
    if start not in places:
        known = "from 1 (Monday) to 7" if file.traffic == "weekday" else "one that the history covers"
        raise InputError(f"start must be the number of a {file.traffic}, {known}, not {file.start!r}")
    weights = np.roll(traffic(fit) / traffic(fit).mean(), -places.index(start))
    monday = " (1 is Monday)" if file.traffic == "weekday" else " of the year"
    shown = ", ".join(f"{weight:.2f}" for weight in weights[:7]) + (", ..." if len(weights) > 7 else "")
    remarks.notes.append(
        f"the traffic repeats over {len(places)} {file.traffic}s ({shown}), and a market's first period is "
        f"{file.traffic} {start}{monday}; to begin with another {file.traffic}, pass start=..."
    )
    if file.traffic == "week" and len(places) < 52:
        remarks.warnings.append(
            f"the history covers {len(places)} weeks of the year, so a longer season repeats them"
        )
    days_open = 1  # Where a row is a day, each week's weight holds for all its days.
    if file.traffic == "week" and periods and periods.days is not None:
        days_open = len(np.unique(periods.days % 7)) if np.median(np.diff(periods.days)) < 4 else 1
    return tuple(np.repeat([float(f"{weight:.6g}") for weight in weights], days_open).tolist())

"""A falling demand curve through the shares who bought at the prices tried."""

import attrs
import numpy as np

from pricearena import Evidence, Floats, InputError
from pricearena_plugins._datafiles.max_price import resolve_max_price
from pricearena_plugins._datafiles.notes import Remarks, money

_PLOTTED = 200
_CLEAR = 2.58  # one-sided 0.5% point of the normal distribution
_LIKELY = 1.64  # one-sided 5% point
_SLIGHT = 0.1  # a change over the whole range of prices, as a share of the mean rate
_MANY = 0.2


@attrs.frozen(eq=False)
class Curve:
    """S on [0, 1]: linear between the knots, 1 at a price of 0, and 0 beyond the last knot."""

    knots: Floats
    rates: Floats
    max_price: float
    evidence: Evidence

    @property
    def atoms(self) -> Floats:
        """Those who refuse even a gift are at 0, and those who still buy at the top price are there."""
        return self.knots[[0, -1]][[self.rates[0] < 1, self.rates[-1] > 0]]

    def sales_rate(self, prices: Floats) -> Floats:
        return np.where(np.less_equal(prices, 0), 1.0, np.interp(prices, self.knots, self.rates, right=0.0))


class Fitted:
    """What the demands that are a fitted `Curve` have in common."""

    __slots__ = ()
    _curve: Curve

    def _keep(self, curve: Curve) -> None:
        object.__setattr__(self, "_curve", curve)
        object.__setattr__(self, "max_price", curve.max_price)

    @property
    def atoms(self) -> Floats:
        return self._curve.atoms

    @property
    def evidence(self) -> Evidence:
        return self._curve.evidence

    def sales_rate(self, prices: Floats) -> Floats:
        return self._curve.sales_rate(prices)


def fit(
    prices: Floats,
    sold: Floats,
    offered: Floats | None,
    *,
    max_price: float | None,
    label: str,
    remarks: Remarks,
    resampled: bool = False,
) -> Curve:
    """Weighted isotonic regression. With no `offered`, `sold` holds rates, and all rows weigh the same.

    Data that are `resampled` are not judged, since the original data were.
    """
    from scipy.optimize import isotonic_regression

    counted = offered is not None
    tried, group = np.unique(prices, return_inverse=True)
    weights = np.bincount(group, offered).astype(np.float64)
    sales = np.bincount(group, sold).astype(np.float64)
    if not tried[-1]:
        raise InputError(
            f"{label}: every price is 0, so the data do not show what buyers would pay; check that the "
            "right column was read as the price"
        )
    if not resampled and not sales[tried > 0].any():
        raise InputError(
            f"{label}: nobody bought at any price above 0, so no strategy could earn anything; check that "
            "the right column was read as the sales"
        )
    scale = resolve_max_price(max_price, float(tried[-1]), f"the highest price in {label}")
    observed = sales / weights
    fitted = np.clip(isotonic_regression(observed, weights=weights, increasing=False).x, 0, 1)
    if resampled:
        remarks = Remarks(remarks.notes[:1])
    else:
        _judge_trend(tried, observed, weights, counted, label, remarks)
        _judge_pooling(tried, observed, fitted, weights if counted else None, remarks)
        _judge_ends(tried, fitted, remarks)

    # A knot inside a level stretch changes nothing, and a log of a million prices has few others.
    bends = np.ones(len(tried), np.bool_)
    bends[1:-1] = fitted[:-2] != fitted[2:]
    knots, rates = tried[bends] / scale, fitted[bends]
    if knots[0] > 0:
        knots, rates = np.append(0.0, knots), np.append(1.0, rates)

    starts = np.arange(len(tried)) if len(tried) <= _PLOTTED else np.arange(_PLOTTED) * len(tried) // _PLOTTED
    people = np.add.reduceat(weights, starts)
    centres = tried if len(tried) <= _PLOTTED else np.add.reduceat(tried * weights, starts) / people
    evidence = Evidence(
        observations=round(weights.sum()),
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        prices=tuple((centres / scale).tolist()),
        rates=tuple((np.add.reduceat(sales, starts) / people).tolist()),
        counts=tuple(people.tolist()),
    )
    return Curve(knots, rates, scale, evidence)


def _share(rate: float) -> str:
    return f"{rate:.0%}" if rate >= 0.095 else f"{100 * rate:.2g}%"


def _judge_trend(
    tried: Floats, observed: Floats, weights: Floats, counted: bool, label: str, remarks: Remarks
) -> None:
    """The Cochran–Armitage test for a trend, with the prices' ranks as scores."""
    if len(tried) == 1:
        remarks.warnings.append(
            f"only the price {money(tried[0])} was tried, so the curve's slope is a guess"
        )
        return
    ranks = np.linspace(0, 1, len(tried))
    ranks -= np.average(ranks, weights=weights)
    mean = float(np.average(observed, weights=weights))
    spread = float(np.sum(weights * ranks**2))
    slope = float(np.sum(weights * ranks * (observed - mean))) / spread
    if counted:
        z = slope * np.sqrt(spread / (mean * (1 - mean))) if mean < 1 else 0.0
        rises, falls = z > _CLEAR, z < -_LIKELY
    else:
        # Rates alone have no sampling error to test against: a rise is clear if it explains most of them.
        rises, falls = slope**2 * spread > 0.5 * np.sum(weights * (observed - mean) ** 2), True
    low = ranks < 0
    cheap, dear = (_share(np.average(observed[half], weights=weights[half])) for half in (low, ~low))
    halves = f"{cheap} buy at prices up to {money(tried[low][-1])} and {dear} at higher ones"
    if slope > _SLIGHT * mean and rises:
        usual = "check that the columns count buyers who bought, and not refusals or sellers"
        raise InputError(
            f"{label}: the share who buy rises with the price ({halves}), so no falling demand curve can be "
            "fitted; " + ("; ".join(remarks.causes) or usual)
        )
    if slope > _SLIGHT * mean:
        remarks.warnings.append(
            f"the share who buy rises with the price ({halves}), though perhaps by chance; the fitted curve "
            "is nearly flat"
        )
    elif slope > -_SLIGHT * mean:
        remarks.warnings.append(f"price hardly matters in these data: {halves}")
    elif not falls:
        remarks.warnings.append(
            f"price hardly matters, or the offers are too few to show that it does: {halves}"
        )


def _judge_pooling(
    tried: Floats, observed: Floats, fitted: Floats, people: Floats | None, remarks: Remarks
) -> None:
    pooled = tried[~np.isclose(observed, fitted, rtol=1e-9, atol=0)]
    if not pooled.size:
        return
    named = "; ".join(map(money, pooled[:8])) + ("; ..." if pooled.size > 8 else "")
    remarks.notes.append(
        "the share who buy sometimes rises with the price, so the fit averages it over neighbouring prices, "
        f"which affects {pooled.size:,} prices ({named})"
    )
    if people is not None:
        # Four standard errors, where the counts are large enough for the normal approximation.
        variance = people * fitted * (1 - fitted)
        misfit = np.where(
            variance >= 5, people * abs(observed - fitted) / np.sqrt(np.maximum(variance, 5)), 0
        )
        if misfit[worst := int(misfit.argmax())] > 4:
            remarks.warnings.append(
                f"the share who buy rises with the price near {money(tried[worst])} by more than chance "
                f"explains ({_share(observed[worst])} bought, {_share(fitted[worst])} fitted); different "
                "prices may have been offered to different kinds of buyer"
            )


def _judge_ends(tried: Floats, fitted: Floats, remarks: Remarks) -> None:
    revenue = tried * fitted
    if fitted[-1] >= _MANY or revenue[-1] == revenue.max():
        remarks.warnings.append(
            f"{_share(fitted[-1])} still buy at the top price tried, {money(tried[-1])}; the curve assumes "
            "that none would pay more, so higher prices may earn more than it shows"
        )
    # On the line from (0, 1) to (p, s) with s < 1/2, revenue peaks at p / (4 (1 − s)).
    if fitted[0] < 0.5 and tried[0] / (4 * (1 - fitted[0])) > revenue.max():
        remarks.warnings.append(
            f"only {_share(fitted[0])} buy at the lowest price tried, {money(tried[0])}; below it the curve "
            "is assumed to rise in a straight line to 100% at a price of 0, and a price on that assumed "
            "line earns more per buyer than any price tried"
        )

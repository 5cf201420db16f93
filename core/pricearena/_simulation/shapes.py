"""What a demand's curve says about it: its class, its mean and the prices that matter."""

from __future__ import annotations

from typing import Literal

import numpy as np

from pricearena._model.market import Market
from pricearena._model.protocols import Demand, Floats
from pricearena._simulation.curves import SalesCurve, sales_rates
from pricearena._simulation.hulls import concave_hull

# Below this rate, a curve computed as 1 − cdf is mostly rounding error.
_TAIL = 1e-7
_TOLERANCE = 1e-6


def classify(curve: SalesCurve) -> Literal["mhr", "regular", "irregular"]:
    """Regular: revenue is concave in the sales rate. MHR: log S is also concave in the price."""
    prices, rates = curve.prices[curve.rates > _TAIL], curve.rates[curve.rates > _TAIL]
    # A price below every value is no part of the distribution. A gap between values is, and is irregular.
    inside = rates < 1 - _TAIL
    revenues = (prices * rates)[inside]
    hull = np.interp(rates[inside], *concave_hull(*curve.revenue_by_rate()))
    if np.any(hull - revenues > _TOLERANCE * hull + _TAIL * revenues.max(initial=0)):
        return "irregular"
    return "mhr" if _is_concave(prices, np.log(rates)) else "regular"


def _is_concave(x: Floats, y: Floats) -> bool:
    return bool(np.all(np.interp(x, *concave_hull(x, y)) - y <= _TOLERANCE))


def mean_value(curve: SalesCurve) -> float:
    """The area under the sales rate."""
    prices, rates = curve.prices[1:], curve.rates[1:]  # The first cell is the atom at 0, if there is one.
    return float(np.sum(np.diff(prices) * (rates[:-1] + rates[1:])) / 2)


def reserve_price(demand: Demand, curve: SalesCurve) -> float:
    """The price that earns most from one buyer; the highest, where several do."""
    prices, revenues = curve.prices, curve.prices * curve.rates
    best, most = 0.0, 0.0
    for _ in range(4):  # A smooth peak lies between the table's prices, so zoom in on it.
        peak = int(np.flatnonzero(revenues >= revenues.max() * (1 - 1e-14))[-1])
        if revenues[peak] > most * (1 + 1e-14):
            best, most = float(prices[peak]), revenues[peak]
        prices = np.linspace(prices[max(peak - 1, 0)], prices[min(peak + 1, len(prices) - 1)], 33)
        revenues = prices * sales_rates(demand, prices)
    return best


def clearing_price(curve: SalesCurve, market: Market) -> float:
    """The highest price at which the expected number of buyers is at least the stock."""
    share = market.items / market.buyers
    last = np.flatnonzero(curve.rates >= share * (1 - 1e-12))[-1]  # 1 − 0.9 is a hair under 0.1.
    return float(np.interp(-share, -curve.rates[last : last + 2], curve.prices[last : last + 2]))

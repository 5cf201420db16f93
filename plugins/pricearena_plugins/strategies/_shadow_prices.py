"""What an item of stock is worth to a seller who knows the demand curve: (5) on curve-learner's page."""

import math
from typing import NamedTuple

import numpy as np

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import exp, power

MARGIN_SCALE = 0.2
LARGEST_MARGIN = 0.05


class Horizon(NamedTuple):
    """The market as it began, what is left of it, and how many buyers must see each price."""

    buyers: int
    items: int
    buyers_left: int
    items_left: int
    period_size: float


def pace_margin(items: int) -> float:
    """A seller who is still learning should aim to sell faster than items / buyers, by this share."""
    return min(LARGEST_MARGIN, MARGIN_SCALE / math.sqrt(math.sqrt(items)))


def shadow_prices(
    prices: Floats, rates: Floats, buyers: int, items: int, supply: float, deviations: float
) -> tuple[Floats, Floats]:
    """Each curve's shadow price with these buyers and items left, and its revenue at k/n = `supply`.

    The shadow price stands for V(buyers, items) − V(buyers, items − 1) of the dynamic programme. It is the
    slope of the ironed revenue curve near the rate items / buyers. Where that curve is straight, the prices
    at its two ends tie. `tie_break` leans towards the pace k/n, so they take turns and both are learnt
    before either has used up its share. The slope is averaged over so many standard `deviations` of the
    sales to come.
    """
    pace, margin = items / buyers, pace_margin(items)
    spread = exp(deviations * math.sqrt(max(1 - pace, 1 / buyers) / items))
    target, tie_break = (1 + margin) * pace, power(supply / pace, margin)
    low, high = target / spread, target * spread
    scale = 0.0 if items >= buyers else tie_break / (high - low)
    shadows, revenues = np.empty(len(rates)), np.empty(len(rates))
    hull = np.zeros(2 * len(prices) + 2)
    for m in range(len(shadows)):
        corners = iron(prices, rates, m, hull)
        shadows[m] = scale * (revenue_at(hull, corners, high) - revenue_at(hull, corners, low))
        revenues[m] = revenue_at(hull, corners, supply)
    return shadows, revenues


def iron(prices: Floats, rates: Floats, curve: int, hull: Floats) -> int:
    """Fill `hull` with the rising part of the concave hull of (rate, revenue), and count its corners.

    The array holds each corner's rate and revenue in turn. The last two corners are also kept in local
    variables, and the indices are unsigned, which spares waits for memory and tests of signs.
    """
    last, x, y, x_before, y_before = 0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(prices) - 1, -1, -1):
        price, rate = prices[np.uint64(i)], rates[curve, np.uint64(i)]
        revenue = price * rate
        if revenue > y:
            while last and (revenue - y) * (x - x_before) >= (y - y_before) * (rate - x):
                last -= 1
                before = np.uint64(2 * max(last - 1, 0))
                x, y, x_before, y_before = x_before, y_before, hull[before], hull[before + np.uint64(1)]
            last += 1
            x, y, x_before, y_before = rate, revenue, x, y
            hull[np.uint64(2 * last)], hull[np.uint64(2 * last + 1)] = x, y
        elif price <= y:
            break  # No lower price can earn more, even if every buyer takes it.
    return last + 1


def revenue_at(hull: Floats, corners: int, rate: float) -> float:
    for i in range(2, 2 * corners, 2):
        if hull[np.uint64(i)] >= rate:
            share = np.divide(rate - hull[i - 2], hull[i] - hull[i - 2])
            return float(hull[i - 1] + share * (hull[i + 1] - hull[i - 1]))
    return float(hull[2 * corners - 1])

"""An instance laid out in arrays for the compiled code: its buyers' values, and when they come."""

from __future__ import annotations

import math

import attrs
import numpy as np

from pricearena._model.market import MENU_TOLERANCE, Market
from pricearena._model.protocols import Floats
from pricearena._simulation.buyers import Buyers, stream_keys
from pricearena._simulation.fitting import check_buyers_suffice, lowest_price, rate_factor
from pricearena._simulation.native.draws import Schedule
from pricearena._simulation.native.loops import Setting
from pricearena._simulation.phases import phase_ends


def make_setting(buyers: Buyers, market: Market, seed: int) -> Setting:
    """`market` must have been fitted to the buyers."""
    if (factor := rate_factor(market, buyers.arrivals)) != 1:
        buyers = _with_rates_times(buyers, factor, market)
    segments = buyers.segments
    if market.prices or market.min_price or market.before:
        segments = segments.copy()
        segments[:, 2] = np.minimum(segments[:, 2] * (1 + MENU_TOLERANCE), 1)
    if break_even := market.min_price / market.max_price:
        # A value below break-even becomes negative, so that its buyer refuses even the price 0.
        segments[:, 2] -= break_even
        for column in segments.T[2:]:  # numpy is slow on rows of two.
            column /= 1 - break_even
    keys, menu = stream_keys(seed, buyers, market), np.array(market.prices or (), float)
    floor = -1.0 if break_even else 0.0
    return Setting(segments, buyers.guide, floor, keys, _schedule(buyers, market), menu, market.items)


def _with_rates_times(buyers: Buyers, factor: float, market: Market) -> Buyers:
    """Buyers with the value 0 are added, or the buyers with the lowest values are taken away."""
    tables, lowest = [], lowest_price(market) * (1 - MENU_TOLERANCE)
    for table in np.split(buyers.segments, buyers.first_rows[1:-1]):
        table = table * [factor, factor, 1, 1 / factor]
        if factor < 1:
            table = np.vstack([table, [factor, 1, 0, 0]])
        elif len(buying := table[table[:, 2] >= lowest]):
            start, end, value, slope = buying[-1]
            check_buyers_suffice(market, min(end, start + (lowest - value) / slope) if slope else end)
        tables.append(table[table[:, 0] < 1])
    first_rows = tuple(np.cumsum([0, *map(len, tables)]).tolist())
    return attrs.evolve(buyers, segments=np.concatenate(tables), first_rows=first_rows)


def _schedule(buyers: Buyers, market: Market) -> Schedule:
    steps, none = np.array(phase_ends(buyers.shares, market.steps), np.int64), np.empty(0)
    if not market.periods:
        return Schedule(np.empty(0, np.int64), steps, steps, none, 0, none, 0.0)
    come = np.append(0, market.period_sizes.cumsum()).astype(np.int64)
    uneven = market.poisson and (market.traffic or market.noise)
    even = market.poisson and not uneven
    fewest, chances = poisson_table(market.buyers / market.periods) if even else (0, none)
    means = np.array(market.period_sizes) if uneven else none
    return Schedule(come[1:], come[steps], steps, chances, fewest, means, market.noise)


def poisson_table(mean: float) -> tuple[int, Floats]:
    """The least count that can be drawn, and the distribution function from there, cut off at 1e-17.

    It is built outwards from the mode by the ratios of neighbours, with only the four exact operations, so
    every machine gets the same bits.
    """
    mode, reach = math.floor(mean), math.ceil(9 * math.sqrt(mean)) + 25
    fewest = max(0, mode - reach)
    below = np.cumprod(np.arange(mode, fewest, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach + 1))
    totals = np.concatenate([below, [1.0], above]).cumsum()
    return fewest, totals / totals[-1]

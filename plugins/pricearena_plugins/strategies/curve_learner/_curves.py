"""The prior: what a demand curve may look like, and a sample of such curves.

A curve is a mixture of a few parts on the axis x = log(p / (1 − p)). A part is a smooth hump of values, an
atom, or absent. Part 0 is the buyers who never buy, and part 1 is always present. With `above` the weight of
the values at or over the price and `below` the rest, the odds of a sale are tilt·above / below. These are
equations (1) to (3) of docs/reference/curve-learner.md.
"""

from typing import NamedTuple

import numpy as np

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import Streams, copy, exp, log, odds, power, uniforms

NON_BUYERS, MAIN = 0, 1
ABSENT, HUMP, ATOM = 0.0, 1.0, 2.0
KIND, CENTRE, STEEPNESS, WEIGHT = 0, 1, 2, 3

NON_BUYERS_CHANCE = 0.21  # Of there being buyers who never buy.
EXTRA_CHANCE = 0.27  # Of each part after the main one being present.
ATOM_CHANCE = 0.2  # Of a part being an atom.
URN = 1.2  # The concentration of the Pólya urns that those two chances start.
TOP_CHANCE = 0.012  # Of a part lying wholly at the price 1.

# (3). A centre at the quantile u is CENTRE_BASE + LOW_TAIL·log u − CHEAP_TAIL·log² u − HIGH_TAIL·log(1 − u).
CENTRE_BASE, LOW_TAIL, CHEAP_TAIL, HIGH_TAIL = -0.47, 0.97, 0.17, 0.84
# Widths and weights are log-logistic: median·(u / (1 − u))^spread. The uniform demand's width is 1.
WIDTH, WIDTH_SPREAD = 0.28, 0.45
MAIN_WEIGHT, EXTRA_WEIGHT, NON_BUYERS_WEIGHT = (1.0, 0.5), (0.5, 0.53), (0.38, 0.9)  # Median and spread.
TILT_POWER = 1.9  # Gives log(tilt) a standard deviation of 0.95.

AXIS_END = 1.0005  # A little beyond 1, so that the price 1 has a place on the axis.
ATOM_STEEPNESS = 1e12
NEVER = 1e-12  # No curve is surer than this of a sale or of a refusal.


class Curves(NamedTuple):
    """A sample of curves. The last axis of each array runs over the curves."""

    parts: Floats  # [part, KIND | CENTRE | STEEPNESS | WEIGHT, curve]
    quantiles: Floats  # [part, 3, curve]: where its centre, steepness and weight lie in their priors.
    tilt: Floats
    streams: Streams
    humps: bool
    atoms: bool


def draw_from_prior(curves: Curves) -> None:
    for part in range(len(curves.parts)):
        for row in range(3):
            copy(uniforms(curves.streams), curves.quantiles[part, row])
        from_quantiles(part, draw_kinds(curves, part, part), curves.quantiles[part], curves.parts[part])
    drawn = uniforms(curves.streams)
    for m in range(len(drawn)):
        curves.tilt[m] = power(odds(drawn[m]), 1 / TILT_POWER)


def tilt_log_density(tilt: float) -> float:
    """The prior of log(tilt) is logistic."""
    y = TILT_POWER * log(tilt)
    return -abs(y) - 2 * log(1 + exp(-abs(y)))


def draw_kinds(curves: Curves, part: int, known: int) -> Floats:
    """A kind for this part, given the others among the first `known`: a Pólya urn, so like follows like."""
    kinds = uniforms(curves.streams)
    parts, present, atoms = curves.parts, np.zeros(len(kinds)), np.zeros(len(kinds))
    for other in range(MAIN, known):
        if other != part:
            for m in range(len(kinds)):
                present[m] += parts[other, KIND, m] != ABSENT
                atoms[m] += parts[other, KIND, m] == ATOM
    extras = max(0, known - 2 - (part < known))
    humps_allowed, atoms_allowed = curves.humps, curves.atoms
    for m in range(len(kinds)):
        there = np.divide(URN * EXTRA_CHANCE + present[m] - 1, URN + extras)
        there = NON_BUYERS_CHANCE if part == NON_BUYERS else 1.0 if part == MAIN else there
        atom = np.divide(URN * ATOM_CHANCE + atoms[m], URN + present[m])
        atom = atom if humps_allowed and atoms_allowed else 1.0 if atoms_allowed else 0.0
        kinds[m] = ATOM if kinds[m] < there * atom else HUMP if kinds[m] < there else ABSENT
    return kinds


def from_quantiles(part: int, kinds: Floats, quantiles: Floats, out: Floats) -> None:
    """Turn three uniform quantiles into a part's centre, steepness and weight."""
    copy(kinds, out[KIND])
    u, centres = quantiles[0], out[CENTRE]
    for m in range(len(kinds)):
        low, high = log(u[m]), log(max(1e-9, 1 - TOP_CHANCE - u[m]))
        centre = CENTRE_BASE + LOW_TAIL * low - CHEAP_TAIL * low * low - HIGH_TAIL * high
        centres[m] = -1e6 if part == NON_BUYERS else centre
    u, steepness = quantiles[1], out[STEEPNESS]
    for m in range(len(kinds)):
        smooth = power(odds(u[m]), WIDTH_SPREAD) * (1 / WIDTH)
        steepness[m] = smooth if kinds[m] == HUMP else ATOM_STEEPNESS
    u, weights = quantiles[2], out[WEIGHT]
    median, spread = (
        MAIN_WEIGHT if part == MAIN else NON_BUYERS_WEIGHT if part == NON_BUYERS else EXTRA_WEIGHT
    )
    for m in range(len(kinds)):
        weight = median * power(odds(u[m]), spread)
        weights[m] = 0.0 if kinds[m] == ABSENT else weight


def position(price: float) -> float:
    """The price on the parts' axis."""
    return log(price / (AXIS_END - price))


def share_above(x: float, centre: float, steepness: float) -> float:
    """(1): a hump is a logistic with (1 − y/16)^16 for e^−y, which makes its upper tail the lighter one."""
    v = max(0.0, 1 - (x - centre) * steepness * (1 / 16))
    for _ in range(4):
        v *= v
    return float(np.divide(v, 1 + v))


def weights_above(curves: Curves, prices: Floats) -> Floats:
    """[price, curve]"""
    parts, above = curves.parts, np.zeros((len(prices), len(curves.tilt)))
    for i in range(len(prices)):
        x = position(prices[i])
        for part in range(MAIN, len(parts)):
            for m in range(above.shape[1]):
                share = share_above(x, parts[part, CENTRE, m], parts[part, STEEPNESS, m])
                above[i, m] += parts[part, WEIGHT, m] * share
    return above


def total_weights(curves: Curves) -> Floats:
    parts, total = curves.parts, np.zeros(len(curves.tilt))
    for part in range(len(parts)):
        for m in range(len(total)):
            total[m] += parts[part, WEIGHT, m]
    return total


def sales_rate(above: float, total: float, tilt: float) -> float:
    """(2)"""
    buying = max(above, 0.0) * tilt
    return float(NEVER + (1 - 2 * NEVER) * np.divide(buying, buying + max(total - above, 0.0)))


def sales_rates(curves: Curves, prices: Floats) -> Floats:
    """[curve, price]. A curve at a time, so that its absent parts cost nothing."""
    rates, totals, x = np.zeros((len(curves.tilt), len(prices))), total_weights(curves), np.empty(len(prices))
    for i in range(len(x)):
        x[i] = position(prices[i])
    parts, tilts = curves.parts, curves.tilt
    for m in range(len(rates)):
        for part in range(MAIN, len(parts)):
            centre, steepness, weight = (
                parts[part, CENTRE, m],
                parts[part, STEEPNESS, m],
                parts[part, WEIGHT, m],
            )
            if weight:
                for i in range(len(x)):
                    rates[m, i] += weight * share_above(x[i], centre, steepness)
        total, tilt = totals[m], tilts[m]
        for i in range(len(x)):
            rates[m, i] = sales_rate(rates[m, i], total, tilt)
    return rates

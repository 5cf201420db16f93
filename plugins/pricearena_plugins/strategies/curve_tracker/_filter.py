"""The posterior over the curves, as in a hidden Markov model: equations (4) and (5) of the manual.

`weights` is [STEADY | CHANGING, scale, shape], and `totals` is its sum over the scales. Every inner loop runs
over the shapes, which lie side by side, so the compiler takes eight at a time without reordering any sum.
"""

import numpy as np
from numpy.typing import NDArray

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import add_up, log

from ._curves import Curves, Singles

STEADY, CHANGING = 0, 1

CHANGING_AT_FIRST = 0.02
# Expected numbers in a season: of jumps while steady, of jumps while changing, and of steps to each side.
FIRST_JUMP, JUMPS, CREEP = 0.02, 0.4, 9.0
NEW_SHAPE = 0.07  # The chance that a jump changes the shape as well as the scale.

# (4): no curve fits exactly, so an offer counts for no more than this variance of its sales, or these buyers.
MOST_VARIANCE, MOST_BUYERS = 200.0, 1e5
LEAST_WEIGHT = np.float32(1e-18)  # Smaller weights would make slow subnormal products.

Hazards = tuple[float, float, float]


def learn(
    curves: Curves,
    scales: Singles,
    weights: Singles,
    totals: Singles,
    cell: int,
    sales: float,
    buyers: float,
    elapsed: float,
    hazards: Hazards,
) -> float:
    """Take in an offer that lasted this share of the season. Returns the chance that demand is changing."""
    weigh(curves, weights, totals, cell, sales, buyers)
    steady, changing = add_up(totals[STEADY]), add_up(totals[CHANGING])
    norm = 1 / (steady + changing)
    first, jump = (
        hazards[0] * elapsed / (1 + hazards[0] * elapsed),
        hazards[1] * elapsed / (1 + hazards[1] * elapsed),
    )
    step = hazards[2] * elapsed / (1 + 2.5 * hazards[2] * elapsed)

    # (5)
    arriving, fresh = np.empty(len(curves.prior), np.float32), NEW_SHAPE * (first * steady + jump * changing)
    for shape in range(len(arriving)):
        leaving = first * totals[STEADY, shape] + jump * totals[CHANGING, shape]
        arriving[shape] = norm * ((1 - NEW_SHAPE) * leaving + fresh * curves.prior[shape])
        totals[STEADY, shape] *= norm * (1 - first)
        totals[CHANGING, shape] = norm * (1 - jump) * totals[CHANGING, shape] + arriving[shape]
    move(weights, scales, arriving, np.float32(norm * (1 - first)), norm * (1 - jump), step)
    return changing * norm


def weigh(curves: Curves, weights: Singles, totals: Singles, cell: int, sales: float, buyers: float) -> None:
    """(4), relative to the likelihood of the very rate that was seen."""
    rate = (sales + 1e-9) / (buyers + 2e-9)
    trust = 1 / (1 + buyers * (rate * (1 - rate) / MOST_VARIANCE + 1 / MOST_BUYERS))
    sold, refused = np.float32(trust * sales), np.float32(trust * (buyers - sales))
    best = np.float32(sold * log(rate) + refused * log(1 - rate))
    logs, shifts = curves.logs, curves.shifts
    for shape in range(totals.shape[1]):
        totals[STEADY, shape] = totals[CHANGING, shape] = 0
    for scale in range(len(shifts)):
        row = cell + shifts[scale]
        for shape in range(totals.shape[1]):
            likelihood = single_exp(sold * logs[row, 0, shape] + refused * logs[row, 1, shape] - best)
            steady = weights[STEADY, scale, shape] * likelihood
            changing = weights[CHANGING, scale, shape] * likelihood
            weights[STEADY, scale, shape], weights[CHANGING, scale, shape] = steady, changing
            totals[STEADY, shape] += steady
            totals[CHANGING, shape] += changing


def move(
    weights: Singles, scales: Singles, arriving: Singles, kept: np.float32, stays: float, step: float
) -> None:
    """The top and the bottom scale are their own neighbours."""
    side, middle = np.float32(stays * step), np.float32(stays * (1 - 2 * step))
    before, after = np.empty(len(arriving), np.float32), np.empty(len(arriving), np.float32)
    for shape in range(len(before)):
        before[shape] = weights[CHANGING, 0, shape]
    for scale in range(len(scales)):
        prior, following = scales[scale], min(scale + 1, len(scales) - 1)
        for shape in range(len(after)):
            after[shape] = weights[CHANGING, following, shape]
            weights[STEADY, scale, shape] = kept * weights[STEADY, scale, shape] + LEAST_WEIGHT
        for shape in range(len(after)):
            own = weights[CHANGING, scale, shape]
            crept = middle * own + side * (before[shape] + after[shape])
            weights[CHANGING, scale, shape] = crept + prior * arriving[shape] + LEAST_WEIGHT
            before[shape] = own


def single_exp(x: np.float32) -> np.float32:
    """e^x = (e^(x/64))^64, to a relative 1e-4 from −10 to 0. Below −40 it is about e^−40."""
    one = np.float32(1)
    y = max(x, np.float32(-40)) * np.float32(1 / 64)
    y = one + y * (one + y * (np.float32(1 / 2) + y * (np.float32(1 / 6) + y * np.float32(1 / 24))))
    for _ in range(6):
        y *= y
    return y


def sample(
    curves: Curves, weights: Singles, totals: Singles, cells: NDArray[np.int64], size: int, uniform: float
) -> tuple[Floats, NDArray[np.int64]]:
    """A systematic sample of the posterior: its distinct curves as [curve, price], and each draw's row."""
    table, shifts = curves.rates, curves.shifts
    rates, rows = np.empty((size, len(cells))), np.empty(size, np.int64)
    drawn, distinct, reached = 0, 0, 0.0
    stride = (add_up(totals[STEADY]) + add_up(totals[CHANGING])) / size
    for mode in range(2):
        for shape in range(totals.shape[1]):
            scale, latest, within = 0, -1, reached + weights[mode, 0, shape]
            reached += totals[mode, shape]
            while drawn < size and (drawn + uniform) * stride < reached:
                while within < (drawn + uniform) * stride and scale < len(shifts) - 1:
                    scale += 1
                    within += weights[mode, scale, shape]
                if scale != latest:
                    shift = shifts[scale]
                    for i in range(len(cells)):
                        rates[distinct, i] = table[shape, np.uint64(cells[i] + shift)]
                    distinct, latest = distinct + 1, scale
                rows[drawn] = distinct - 1
                drawn += 1
    return rates[:distinct], rows[:drawn]

"""The curves that the tracker weighs: each of some shapes at each of some scales of price.

On the axis log(price) a change of scale is a shift, so one table for each shape serves all of its scales.
These are equations (1) to (3) of docs/reference/curve-tracker.md.
"""

import functools
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricearena import Floats

# Single precision halves the time of an update, and is ample for a weight.
Singles: TypeAlias = NDArray[np.float32]

STEP, CELLS = 1 / 64, 576  # The prices are e^(−STEP·i), for i below CELLS.
GRID = tuple(np.exp(STEP * np.arange(1 - CELLS, 1)).tolist())

# (1): the scales are TOP·exp(−SPACING·j − WIDENING·j⁴).
SCALES, TOP, SPACING, WIDENING = 36, 1.25, 0.078, 3.6e-6
CHEAP, TINY = 0.05, 0.01  # The prior on log(scale) follows scale + CHEAP, and fades below TINY.
HIGH, HIGH_WEIGHT = 0.85, 0.12  # A scale above HIGH keeps this share of its weight,
BELOW_MENU_WEIGHT = 0.2  # and one below the lowest price keeps this.

# (2) and (3). Each kind of shape has a count, a prior weight, and a chance of being made of atoms.
KINDS = {"hump": (48, 0.44, 0), "atom": (32, 0.02, 1), "thinned": (96, 0.24, 0.2), "mixed": (208, 0.3, 0.35)}
# Log-logistic, each as its median and spread.
WIDTH, GAP, WEIGHT_RATIO = (0.26, 0.7), (0.45, 0.45), (2.2, 0.8)
MIXED_WIDTH = 0.25  # The parts of a mixture are narrower by this factor.
ATOM_WIDTH = 0.002
TAIL_POWERS = (0.3, 1.4)
RAREST, RARITY_POWER = 0.004, 2.2  # A thinned shape's buyers are the share RAREST^(u^RARITY_POWER).
PHASE = 0.2  # The shapes are shifted by up to this, to fill the gaps between the scales.

LOWEST_RATE, HIGHEST_RATE = 1e-6, 1 - 1e-4

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53)


class Curves(NamedTuple):
    """A curve's rate at a price is in the row `cell + shifts[scale]` of its shape's table."""

    rates: Singles  # [shape, row]
    logs: Singles  # [row, log S | log(1 − S), shape]
    shifts: NDArray[np.int64]
    prior: Singles  # [shape]


def cells_of(prices: Floats) -> NDArray[np.int64]:
    """The place of the nearest price of GRID."""
    return np.asarray(np.rint(np.log(np.maximum(prices, GRID[0])) / STEP) + CELLS - 1, np.int64)


@functools.lru_cache(maxsize=16)
def prices_and_cells(menu: tuple[float, ...] | None) -> tuple[Floats, NDArray[np.int64]]:
    """The prices to choose from, which are those of GRID if there is no menu, and the cell of each."""
    prices = np.array(menu or GRID)
    return prices, cells_of(prices)


def _depths() -> Floats:
    steps = np.arange(SCALES, dtype=float)
    return SPACING * steps + WIDENING * steps**4


@functools.lru_cache(maxsize=16)
def scale_prior(lowest_price: float) -> Singles:
    scales = TOP * np.exp(-_depths())
    weights = np.gradient(_depths()) * (scales + CHEAP) * scales / (scales + TINY)
    weights *= np.where(scales > HIGH, HIGH_WEIGHT, np.where(scales < lowest_price, BELOW_MENU_WEIGHT, 1))
    return np.asarray(weights / weights.sum(), np.float32)


@functools.cache
def all_curves() -> Curves:
    shifts = np.rint(_depths() / STEP).astype(np.int64)
    axis = STEP * (np.arange(CELLS + shifts[-1]) + 1 - CELLS) - np.log(TOP)
    counts = [count for count, _, _ in KINDS.values()]
    # Weyl's sequence spreads the shapes more evenly than random numbers would.
    quantiles = np.asarray(np.outer(np.arange(1, sum(counts) + 1), np.sqrt(_PRIMES)) % 1.0, np.float64)
    blocks = np.split(quantiles, np.cumsum(counts)[:-1])
    rates = np.vstack([_shapes(kind, block, axis) for kind, block in zip(KINDS, blocks, strict=True)])
    rates = rates.clip(LOWEST_RATE, HIGHEST_RATE)
    logs = np.stack([np.log(rates.T), np.log1p(-rates.T)], axis=1)
    prior = np.repeat([weight / count for count, weight, _ in KINDS.values()], counts)
    return Curves(
        rates.astype(np.float32), logs.astype(np.float32, order="C"), shifts, prior.astype(np.float32)
    )


def _shapes(kind: str, quantiles: Floats, axis: Floats) -> Floats:
    """(2) and (3): [shape, row]. The first four quantiles are the whole shape's, and each part has four."""
    u = quantiles.T[:, :, None]
    mixed = kind == "mixed"
    present = np.array([np.ones_like(u[1]), np.full_like(u[1], mixed), mixed * (u[1] < 0.5)])
    centres = -np.cumsum([0 * u[0], _log_logistic(u[8], *GAP), _log_logistic(u[12], *GAP)], axis=0)
    centres += PHASE * (2 * u[2] - 1) - (present * centres).sum(0) / present.sum(0)
    ratios = [np.ones_like(u[0]), _log_logistic(u[9], *WEIGHT_RATIO), _log_logistic(u[13], *WEIGHT_RATIO)]
    weights = present * np.cumprod(ratios, axis=0)
    widths = np.minimum(1, _log_logistic(u[[0, 10, 14]], *WIDTH) * (MIXED_WIDTH if mixed else 1))
    widths = np.where(u[3] < KINDS[kind][2], ATOM_WIDTH, widths)
    powers = np.interp(u[[7, 11, 15]], (0, 1), TAIL_POWERS)
    logits = np.expm1(powers * (axis - centres)) / (powers * widths)
    rates = (weights / (1 + np.exp(logits.clip(-50, 50)))).sum(0) / weights.sum(0)
    return np.asarray(rates * (RAREST ** u[1] ** RARITY_POWER if kind == "thinned" else 1))


def _log_logistic(u: Floats, median: float, spread: float) -> Floats:
    return median * (u / (1 - u)) ** spread

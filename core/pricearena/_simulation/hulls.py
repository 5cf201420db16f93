"""The concave hull of a curve, which is what ironing makes of revenue against sales rate."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pricearena._model.protocols import Floats
from pricearena._simulation.jit import jit_if_enabled


def concave_hull(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The corners of the least concave function above the points: their slopes, pooled until they fall."""
    if len(x) < 3:
        return x, y
    widths = np.diff(x)
    ends = np.zeros(len(x), np.int64)
    blocks = _pool((np.diff(y) / widths)[::-1].copy(), widths[::-1].copy(), ends)
    corners = len(widths) - ends[blocks::-1]
    return x[corners], y[corners]


@jit_if_enabled
def _pool(means: Floats, weights: Floats, ends: NDArray[np.int64]) -> int:
    """Pool adjacent violators in place until the means rise (Busing, 2022), and count the blocks.

    The sums are in the order of scipy's `isotonic_regression`, whose import takes a quarter of a second.
    """
    blocks = end = 0
    while end < len(means):
        mean, weight = means[end], weights[end]
        end += 1
        if blocks and means[blocks - 1] >= mean:
            blocks -= 1
            total, weight = weights[blocks] * means[blocks] + weight * mean, weights[blocks] + weight
            while end < len(means) and total / weight >= means[end]:
                total, weight = total + weights[end] * means[end], weight + weights[end]
                end += 1
            while blocks and means[blocks - 1] >= total / weight:
                blocks -= 1
                total, weight = total + weights[blocks] * means[blocks], weight + weights[blocks]
            mean = total / weight
        means[blocks], weights[blocks], ends[blocks + 1] = mean, weight, end
        blocks += 1
    return blocks

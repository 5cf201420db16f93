"""The filter's weights through one season, with what the earlier seasons add to them."""

import functools

import numpy as np

from pricearena import Market, jit
from pricearena_plugins.strategies._past import Past
from pricearena_plugins.strategies._periods import buyer_weight

from ._curves import Singles, all_curves, cells_of, scale_prior
from ._filter import Hazards, learn

STAGES = 8  # Earlier seasons are remembered in so many parts, with the counts of
REMEMBERED_PRICES = 12  # so many prices in each.

_learn = jit(learn)


@functools.lru_cache(maxsize=16)
def _prior_weights(lowest_price: float, changing: float) -> Singles:
    prior = np.outer(scale_prior(lowest_price), all_curves().prior)
    return np.multiply.outer([1 - changing, changing], prior).astype(np.float32)


class Belief:
    """The arrays of `_filter`, and the chance that demand is `changing`."""

    def __init__(
        self, market: Market, past: Past, lowest_price: float, changing: float, hazards: Hazards
    ) -> None:
        self.curves, self._scales, self.changing = all_curves(), scale_prior(lowest_price), changing
        self.weights = _prior_weights(lowest_price, changing).copy()
        self.totals = np.empty((2, len(self.curves.prior)), np.float32)
        self._market, self._past, self._hazards = market, past, hazards
        self._buyer_weight = buyer_weight(market)
        self._stages, self._next_stage = min(STAGES, market.steps) if past.seasons else 0, 0
        # Filtering the earlier seasons from their end backwards gives the belief about a season's start.
        for stage in range(self._stages - 1, 0, -1):
            self._recall(stage)
            self._filter(0, 0, 0, 1 / self._stages)

    def update(self, cell: int, sales: int, buyers: int, periods_passed: int) -> None:
        """Take in an offer, and what the earlier seasons sold in any stage that now begins."""
        self._filter(cell, sales, buyers, buyers / self._market.buyers)
        while self._stages and self._next_stage <= periods_passed * self._stages // self._market.steps:
            self._recall(self._next_stage)
            self._next_stage += 1

    def _recall(self, stage: int) -> None:
        for price, buyers, sales in self._past.most_tried(REMEMBERED_PRICES, stage):
            self._filter(cells_of(np.array([price]))[0], sales, buyers, 0.0)

    def _filter(self, cell: int, sales: float, buyers: float, elapsed: float) -> None:
        sales, buyers = self._buyer_weight * sales, self._buyer_weight * buyers
        self.changing = _learn(
            self.curves, self._scales, self.weights, self.totals, cell, sales, buyers, elapsed, self._hazards
        )

"""A season as its seller sees it: what has been posted and sold so far, and what the market allows next."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from pricearena._model.market import Market, PriceRules
from pricearena._model.protocols import Floats, Log


def expected_buyers_left(market: Market) -> Floats:
    """Before each period, and after the last."""
    if market.poisson and not market.traffic:
        return market.buyers * np.arange(market.steps, -1, -1) / market.steps
    return np.append(market.period_sizes[::-1].cumsum()[::-1], 0.0)


def whole_buyers_left(market: Market) -> NDArray[np.int64]:
    """The same for a compiled strategy, whose `buyers_left` is a whole number, and 0 once none can come."""
    expected = expected_buyers_left(market)
    return np.maximum(np.floor(expected + 0.5), expected > 0).astype(np.int64)


def rounded_sizes(market: Market) -> NDArray[np.int64]:
    """The buyers that a seller who cannot count them assumes for each period."""
    return np.floor(market.period_sizes + 0.5).astype(np.int64)


class Ledger:
    """The one object that applies a market's rules, whether the buyers are simulated or real.

    `steps`, `come` and `sold` are the season's totals, with the buyers counted as the seller counts them.
    `overruled` counts the steps in which a rule changed the price. The market must be complete.
    """

    def __init__(self, market: Market) -> None:
        self.market = market
        self._items, self._steps, self._ruled = market.items, market.steps, market.ruled
        left = expected_buyers_left(market) if market.periods else np.empty(0)
        self._expected: list[float] = (left if market.poisson else left.astype(np.int64)).tolist()
        self._assumed: list[int] = rounded_sizes(market).tolist() if market.periods else []
        self._counts_buyers = market.observe == "buyers"
        self.open()

    def open(self, logged: bool = False) -> None:
        """Begin a season with full stock. Only a `logged` season keeps each step."""
        self.steps = self.come = self.sold = self.overruled = 0
        self.posted = math.nan
        self.rules = PriceRules(self.market) if self._ruled else None
        self.answers: list[NDArray[np.bool_]] | None = None
        self._rows: list[tuple[float, int, int]] | None = [] if logged else None

    @property
    def over(self) -> bool:
        return self.sold == self._items or self.steps == self._steps

    @property
    def buyers_left(self) -> float:
        """The expected number under Poisson arrivals, whose true number a seller cannot know."""
        if self._expected and (self.sold < self._items or self.market.poisson):
            return self._expected[self.steps]
        return self.market.buyers - self.come

    @property
    def allowed(self) -> tuple[float, ...] | None:
        return self.rules.allowed if self.rules else self.market.prices

    @property
    def changes_left(self) -> int | None:
        return self.rules.changes_left if self.rules else None

    def permitted(self, price: float) -> float:
        """The price that is posted in the next step if the seller asks for this one."""
        return self.rules.nearest(price) if self.rules else self.market.nearest(price)

    def counted(self, step: int, buyers: int | None, sales: int) -> int:
        """The buyers of a step as the seller counts them. `buyers` is None if nobody counted."""
        if buyers is not None and self._counts_buyers:
            return buyers
        return max(self._assumed[step], sales) if self._assumed else 1

    def record(self, price: float, buyers: int | None, sales: int) -> None:
        """Take in one step, with the price that was really posted."""
        buyers = self.counted(self.steps, buyers, sales)
        self.steps += 1
        self.come += buyers
        self.sold += sales
        self.posted = price
        if self.rules:
            self.rules.post(price)
        if self._rows is not None:
            self._rows.append((price, buyers, sales))

    def log(self) -> Log:
        prices, buyers, sales = np.array(self._rows, float).reshape(-1, 3).T
        return Log(prices.copy(), buyers.astype(np.int64), sales.astype(np.int64), self.sold == self._items)

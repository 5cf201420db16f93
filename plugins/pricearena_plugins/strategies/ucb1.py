import functools
import math
from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from pricearena import Compiled, Floats, Market, Random, State, hookimpl
from pricearena_plugins.strategies._arms import arm_fields, ask, follow_posted, narrow
from pricearena_plugins.strategies._grid import TIE, arms, endpoints, grid_field, price_grid, prices_field
from pricearena_plugins.strategies._past import Learner

KLEINBERG = """@inproceedings{kleinberg2003value,
  author = {Kleinberg, Robert and Leighton, Tom},
  title = {The Value of Knowing a Demand Curve: Bounds on Regret for Online Posted-Price Auctions},
  booktitle = {44th Annual IEEE Symposium on Foundations of Computer Science},
  pages = {594--605},
  year = {2003}
}"""

TABULATED = 2**14  # The radius for so many buyers comes from a table, since a logarithm is slow.


class _State(State):
    constant = ("radii",)


@attrs.frozen
class UCB1(Learner, Compiled):
    """Post the price with the highest upper bound on its revenue from one buyer, ignoring the stock.

    Kleinberg and Leighton (2003, Theorem 3.14): UCB1 on the prices 1/K, 2/K, …, 1, with K = ⌈(n / log
    n)^(1/4)⌉. It tries each price once, and after t buyers posts the highest mean revenue + √(2 log
    t / offers).

    We use max(n, 2) under the logarithm of K. The first tries go from the highest price down, and ties go to
    the higher price.
    """

    citation: ClassVar[str] = KLEINBERG

    prices: Sequence[float] | None = prices_field()
    grid: int | None = grid_field(tune="2..30")

    def start(self, market: Market) -> State:
        n = market.buyers
        size = arms(market, (n / math.log(max(n, 2))) ** (1 / 4))
        prices = price_grid(market, self.prices, self.grid, endpoints, size)
        offers, sales = self.past.on(prices)
        s = _State(
            **arm_fields(market, prices, self.past),
            offers=offers,
            sales=sales.astype(int),
            mean=np.divide(prices * sales, offers, out=np.full(len(prices), math.inf), where=offers > 0),
            spread=np.divide(1, np.sqrt(offers), out=np.zeros(len(prices)), where=offers > 0),
            t=math.fsum(offers),
            radii=_radii()[: 0 if market.periods else n],
            by_period=market.periods is not None,
        )
        s.mean_if_sold, s.mean_if_refused, s.next_spread = np.zeros((3, len(prices)))
        for i in range(len(prices)):
            _look_ahead(s, i, s.offers[i], s.sales[i])
        return s

    @staticmethod
    def choose(s: State, rng: Random) -> float:
        if s.by_period and s.offers[s.arm]:
            s.mean[s.arm] = s.price[s.arm] * s.sales[s.arm] / s.offers[s.arm]
            s.spread[s.arm] = 1 / math.sqrt(s.offers[s.arm])
        if s.ruled:
            narrow(s)
        t = int(s.t)
        radius = s.radii[t] if t == s.t and t < len(s.radii) else _radius(s.t)
        # This adds 0, but makes the processor wait until it knows which arm's mean `learn` has changed.
        # Otherwise it reads the old mean too early and has to start again, which takes a fifth of the time.
        low = s.low + (s.arm < 0)
        best, highest = 0, 0.0
        for i in range(low, s.high + 1):
            index = s.mean[i] + radius * s.spread[i]
            best = i if index >= highest else best
            highest = max(highest, TIE * index)
        return ask(s, best)

    @staticmethod
    def learn(s: State, sold: bool) -> None:
        follow_posted(s)
        i = s.arm
        s.t += 1
        offers, sales = s.offers[i] + 1, s.sales[i] + sold
        s.offers[i], s.sales[i] = offers, sales
        if not s.by_period:
            if_sold, if_refused = s.mean_if_sold[i], s.mean_if_refused[i]
            s.mean[i], s.spread[i] = if_sold if sold else if_refused, s.next_spread[i]
            _look_ahead(s, i, offers, sales)


def _radius(t: float) -> float:
    return math.sqrt(2 * math.log(max(t, 1.0)))


@functools.cache
def _radii() -> Floats:
    """The radius after each whole number of buyers. numpy's logarithm may differ in the last digit."""
    return np.array([_radius(t) for t in range(TABULATED)])


def _look_ahead(s: State, i: int, offers: float, sales: int) -> None:
    """Work out the price's mean and spread after its next offer, so that no buyer waits for a division."""
    price, offers = s.price[i], offers + 1
    s.mean_if_sold[i] = np.divide(price * (sales + 1), offers)
    s.mean_if_refused[i] = np.divide(price * sales, offers)
    s.next_spread[i] = np.divide(1, math.sqrt(offers))


@hookimpl
def pricearena_strategies() -> dict[str, type]:
    return {"ucb1": UCB1}

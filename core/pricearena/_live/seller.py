"""A strategy that sells to real buyers, one period at a time."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from typing import Any, Self

import attrs
import numpy as np

from pricearena._live import saving
from pricearena._live.forecasts import forecast
from pricearena._model import fields
from pricearena._model.errors import InputError
from pricearena._model.market import Market
from pricearena._model.protocols import Arrivals, Log, Strategy
from pricearena._registry.building import maker
from pricearena._registry.markets import parse_market
from pricearena._simulation.buyers import generator, run_number, strategy_keys
from pricearena._simulation.driver import Prices, drive
from pricearena._simulation.fitting import fit_market
from pricearena._simulation.jit import one_check
from pricearena._simulation.ledger import Ledger
from pricearena._simulation.players import Player, misnamed_remember, parameters_of
from pricearena._simulation.seasons import handled

# A market without buyers gets so many stand-in buyers for each item, so that a sales rate stays below 1.
_STAND_IN = 10
_SAME_PRICE = 1e-9


@attrs.frozen
class Made:
    """A strategy that the caller has already resolved to a way of making it."""

    make: Callable[[], Strategy]
    label: str


class Seller:
    """Ask it for this period's price, and tell it what sold. Prices are in money.

    It posts what the first replication of a tournament with this seed would, given the same sales.
    `max_price` is the price that the strategy sees as 1, and is the top of the menu by default. `warnings`
    lists whatever the caller should know about the advice so far.
    """

    def __init__(
        self,
        strategy: Strategy | type | str | Made,
        market: Market | str,
        max_price: float | None = None,
        seed: int = 1,
    ) -> None:
        self.market = _complete(parse_market(market), max_price)
        self.warnings: list[str] = []
        self._spec, self._seed = strategy if isinstance(strategy, str) else None, seed
        self._keys = strategy_keys(seed, self.market)
        make = strategy.make if isinstance(strategy, Made) else maker("strategy", strategy)
        self._player, self._ledger = Player(make(), make, self.market), Ledger(self.market)
        unnamed = self._spec or type(self._player.strategy).__name__
        self._name = strategy.label if isinstance(strategy, Made) else unnamed
        self._seasons: list[saving.SeasonRow] = []
        self._open(0 if self.market.before else 1)

    def _open(self, season: int) -> None:
        self._season = season
        self._failure: Exception | None = None
        self._ledger.open(logged=True)
        self._rows: list[saving.Row] = []
        self._prices: Prices | None = None
        self._advised: float | None = None

    @property
    def season(self) -> int:
        """The present season, from 1. It is 0 while the market's earlier season `before` is being sold."""
        return self._season

    @property
    def period(self) -> int:
        """The period that is to be priced next, from 1."""
        return self._ledger.steps + 1

    @property
    def items_left(self) -> int:
        return self.market.items - self._ledger.sold

    @property
    def over(self) -> bool:
        """Whether the stock or the periods have run out."""
        return self._ledger.over

    def price(self) -> float:
        """This period's price, which stays the same until something is recorded. `inf` means no offer."""
        price = self._advice()
        return self.market.to_money(price) if price <= 1 else math.inf

    def _advice(self, override: bool = False) -> float:
        if self.over:
            cause = "its last period is recorded" if self.items_left else "the stock has sold out"
            raise InputError(f"the season is over, since {cause}; next_season() begins another")
        if self._failure:
            raise self._failure
        if not self._season and self.market.before:
            return max(0.0, self.market.from_money(self.market.before[self._ledger.steps]))
        if self._advised is None or override:
            try:
                with one_check():
                    self._prices = self._prices or drive(self._player.offers(self._rng(0)), self._ledger)
                    self._advised = self._prices.send(override or None)
            except StopIteration:  # The strategy has stopped selling.
                self._advised = math.inf
            except Exception as error:
                self._failure = error
                raise
            if self._ledger.overruled:
                self._warn_unless_handled("a rule of the market overruled its price")
        return self._advised

    def _rng(self, purpose: int) -> np.random.Generator:
        from pricearena._simulation.native.draws import seed_strategy

        return generator(seed_strategy(self._keys, run_number(purpose, max(0, self._season - 1))))

    def record(self, sales: int, price: float | None = None, buyers: int | None = None) -> None:
        """Take in this period's sales. `price` is what was really posted, if it was not the advised one.

        Without `buyers`, the market's expected number is assumed, or the sales if those are more.
        """
        advised, market, where = self.price(), self.market, f"period {self.period}"
        price, sales, buyers = row = _checked(
            where, market, advised if price is None else price, sales, buyers
        )
        if sales > self.items_left:
            raise InputError(
                f"{where} sold {sales:,}, but only {self.items_left:,} of the {market.items:,} items were "
                "left; items must be the stock at the season's start"
            )
        posted = self._advice() if math.isclose(price, advised, rel_tol=_SAME_PRICE) else self._scaled(price)
        if self._season and posted != self._advice():
            self._advice(override=True)
            self._warn_unless_handled("another price than its own was posted")
            self._warn_of_rules(where, price, posted)
        self._ledger.record(posted, buyers, sales)
        self._rows.append(row)
        self._advised = None

    def _scaled(self, price: float) -> float:
        market = self.market
        for amount, scaled in zip(market.menu or (), market.prices or (), strict=True):
            if math.isclose(price, amount, rel_tol=_SAME_PRICE):
                return scaled
        if price < market.min_price:
            self._warn(f"The price {price:.15g} is below break-even, and counts as {market.min_price:.15g}.")
        return max(0.0, market.from_money(price))

    def _warn_of_rules(self, where: str, price: float, posted: float) -> None:
        market, ledger = self.market, self._ledger
        if market.prices and posted <= 1 and posted not in market.prices:
            self._warn(f"The price {price:.15g} is not on the menu.")
        if ledger.rules and (broken := ledger.rules.broken_by(posted)):
            self._warn(f"The price {price:.15g} in {where} breaks the rule {broken}. It is taken as it was.")

    def _warn_unless_handled(self, event: str) -> None:
        strategy = self._player.strategy
        if "rules" not in handled(strategy) and not self._player.observes:
            self._warn(
                f"{self._name} may have learnt wrongly: {event}, and it does not declare with "
                'handles = ("rules",) that it learns from the price that was really posted.'
            )

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def next_season(self) -> None:
        """End this season where it stands, and begin another with full stock."""
        if self._rows:
            self._hand_over(self._ledger.log())
        self._seasons.append({"rows": self._rows, "sold_out": not self.items_left, "added": False})
        self._open(self._season + 1)

    def add_season(
        self,
        prices: Sequence[float],
        sales: Sequence[int],
        buyers: Sequence[int | None] | None = None,
        sold_out: bool = False,
    ) -> None:
        """Learn from an earlier season, by period, which may have had another stock and other rules."""
        if self._rows:
            raise InputError("an earlier season must be added before anything of this season is recorded")
        counts = [None] * len(sales) if buyers is None else buyers
        if not len(prices) == len(sales) == len(counts) or not 1 <= len(sales) <= self.market.steps:
            raise InputError(
                f"an earlier season needs a price and sales for each of 1 to {self.market.steps:,} periods, "
                f"but it has {len(prices):,} prices and {len(sales):,} sales"
            )
        rows = [
            _checked(f"period {number} of an earlier season", self.market, *row)
            for number, row in enumerate(zip(prices, sales, counts, strict=True), 1)
        ]
        posted = np.array([self._scaled(row[0]) for row in rows])
        counted = np.array([self._ledger.counted(step, row[2], row[1]) for step, row in enumerate(rows)])
        self._hand_over(Log(posted, counted, np.array([row[1] for row in rows]), bool(sold_out)))
        self._seasons.append({"rows": rows, "sold_out": bool(sold_out), "added": True})
        self._open(max(1, self._season))

    def _hand_over(self, log: Log) -> None:
        if not self._player.has_memory:
            forgets = f"{self._name} has no method remember, so it learns nothing from earlier seasons."
            self._warn(misnamed_remember(self._player.strategy) or forgets)
        with one_check():
            self._player.end_season(log)

    def outlook(self) -> dict[str, Any] | None:
        """The plan, and ranges of sales and profit, in money. It is None if the strategy offers no plan."""
        strategy, price, ledger = self._player.strategy, self._advice(), self._ledger
        if not self._season or parameters_of(strategy, "outlook")[:2] != ("market", "log"):
            return None
        with one_check():
            known = (self.market, ledger.log(), ledger.allowed, ledger.changes_left, self._rng(1))
            outlook = strategy.outlook(*known)  # type: ignore[attr-defined]
        if outlook is None:
            return None
        gained = sum((row[0] - self.market.min_price) * row[1] for row in self._rows if row[1])
        return forecast(outlook, self.market, price, ledger, gained)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the seller's log as JSON. The file is replaced whole or not at all."""
        present: saving.SeasonRow = {"rows": self._rows, "sold_out": not self.items_left, "added": False}
        saving.write(path, self._spec, self.market, self._seed, [*self._seasons, present])

    @classmethod
    def load(cls, path: str | os.PathLike[str], strategy: Strategy | type | str | None = None) -> Self:
        """Rebuild a seller by replaying its log. `strategy` takes the place of the saved one."""
        saved = saving.read(path)
        if strategy is None and saved.strategy is None:
            raise InputError(f"{path} was saved from a Python object: pass that again as strategy")
        seller = cls(strategy or saved.strategy or "", saved.market, saved.max_price, saved.seed)
        for number, season in enumerate(saved.seasons, 1):
            if season["added"]:
                prices, sales, buyers = zip(*season["rows"], strict=True)
                seller.add_season(prices, sales, buyers, season["sold_out"])
                continue
            for price, sold, count in season["rows"]:
                seller.record(sold, price, count)
            if number < len(saved.seasons):
                seller.next_season()
        return seller


def _complete(market: Market, max_price: float | None) -> Market:
    if max_price is None:
        highest = max((*(market.menu or ()), *(market.before or ())), default=0.0)
        # A Market's own max_price counts only if it was given: without one it is at least 1.
        max_price = highest if market.menu and market.max_price == 1 else max(highest, market.max_price)
    if not (fields.is_amount(max_price) and max_price > 0):
        raise InputError(f"max_price must be a positive number, not {max_price!r}")
    if market.menu and market.menu[-1] > max_price:
        raise InputError(f"the menu's price {market.menu[-1]:.15g} is above max_price, {max_price:.15g}")
    if market.buyers:
        return fit_market(market, max_price)
    if not market.periods:
        raise InputError(f"{market!s:.300} needs periods, as in periods=15, or else buyers")
    return fit_market(market, max_price, Arrivals(math.ceil(_STAND_IN * market.items / market.periods)))


def _checked(where: str, market: Market, price: Any, sales: Any, buyers: Any) -> saving.Row:
    def count(name: str, value: Any) -> int:
        whole = isinstance(value, (float, np.floating)) and float(value).is_integer()
        return int(fields.count(0)(f"the {name} of {where}", int(value) if whole else value))

    sales, buyers = count("sales", sales), None if buyers is None else count("buyers", buyers)
    if price != math.inf:
        price = fields.amount(f"the price of {where}", price)
    elif sales:
        raise InputError(
            f"{where} sold {sales:,} though no offer was advised; give the price that was posted"
        )
    if market.max_price * (1 + _SAME_PRICE) < price < math.inf:
        raise InputError(
            f"the price {price:.15g} of {where} is above max_price, {market.max_price:.15g}; "
            f"give the seller max_price={price:.15g} or more"
        )
    if buyers is not None and sales > buyers:
        raise InputError(f"{where} has {sales:,} sales and only {buyers:,} buyers, who take one item each")
    if not market.periods and (sales > 1 or buyers not in (None, 1)):
        raise InputError(f"{market} has no periods, so each record is one buyer, with 0 or 1 sales")
    return price, sales, buyers

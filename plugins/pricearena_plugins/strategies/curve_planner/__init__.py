import math
from typing import ClassVar

import attrs
import numpy as np

from pricearena import InputError, Log, Market, Offer, Outlook, Selling, hookimpl
from pricearena_plugins._parameters import in_unit, not_negative, switch
from pricearena_plugins.strategies.curve_tracker import CurveTracker
from pricearena_plugins.strategies.curve_tracker._curves import GRID

from ._model import Model
from ._outlook import look_ahead
from ._plan import Position, Settings, choose


@attrs.define(kw_only=True)
class CurvePlanner:
    """Learn the demand curve and its pattern over the season, and plan the prices under the market's rules.

    Its posterior is a weighted set of Kalman filters, which allows for noisy traffic and for traffic that it
    cannot see, and which it keeps from season to season. Before each period it draws scenarios from that
    posterior and finds, by backward induction, the allowed price that does best across them. A market
    without periods has neither rules nor noise, and there it plays as curve-tracker.

    `caution` gives more weight to the scenarios that earn little, and `explore` scales the bonus for what a
    price could teach. Each of the other parameters switches off one part, to measure what it is worth:
    planning later changes of price (`plan`), planning for many scenarios and not for their mean (`doubt`),
    the `pattern`, the `noise`, and the `memory` of earlier seasons.
    """

    handles: ClassVar = ("rules",)

    caution: float = attrs.field(default=0.45, validator=in_unit, metadata={"tune": "0.0..1.0"})
    explore: float = attrs.field(default=1.0, validator=not_negative, metadata={"tune": "0.0..4.0"})
    plan: bool = attrs.field(default=True, validator=switch)
    doubt: bool = attrs.field(default=True, validator=switch)
    pattern: bool = attrs.field(default=True, validator=switch)
    noise: bool = attrs.field(default=True, validator=switch)
    memory: bool = attrs.field(default=True, validator=switch)
    # What the earlier seasons taught: the first in a market with periods, and the second in any other.
    _remembered: Model | None = attrs.field(init=False, default=None, repr=False, eq=False)
    _tracker: CurveTracker = attrs.field(init=False, repr=False, eq=False)

    @_tracker.default
    def _make_tracker(self) -> CurveTracker:
        return CurveTracker(explore=self.explore != 0)

    def sell(self, market: Market, rng: np.random.Generator) -> Selling:
        return self._sell_by_period(market) if market.periods else self._tracker.sell(market, rng)

    def _plays_as(self, market: Market) -> str | None:
        """A tournament that also has this strategy plays their common runs only once."""
        return "curve-tracker" if self.memory and self.explore and not market.periods else None

    def _sell_by_period(self, market: Market) -> Selling:
        model, settings = self._model(market), self._settings()
        known = model.start()
        at = Position(0, market.items, math.nan, market.allowed or GRID, market.changes)
        while at.items > 0 and at.period < market.steps:
            asked = choose(model, known, at, settings)
            opening = market.opening is not None and not at.period
            outcome = yield Offer(asked, periods=1 if opening else model.offer_length)
            end, items = at.period + outcome.periods, at.items - outcome.sales
            model.learn(known, at.period, end, outcome.price, outcome.buyers, outcome.sales, not items)
            at = Position(end, items, outcome.price, outcome.allowed or GRID, outcome.changes_left)

    def remember(self, market: Market, log: Log) -> None:
        if not self.memory:
            return
        if market.periods:
            self._remembered = self._remembered or Model(market, True, self.pattern, self.noise)
            self._remembered.remember(log)
        else:
            self._tracker.remember(market, log)

    def outlook(
        self,
        market: Market,
        log: Log,
        allowed: tuple[float, ...] | None,
        changes_left: int | None,
        rng: np.random.Generator,
    ) -> Outlook | None:
        """Simulate the rest of the season that has gone as in the log. It needs a market with periods."""
        if not market.periods:
            return None
        last = float(log.prices[-1]) if len(log.prices) else math.nan
        items = market.items - int(log.sales.sum())
        at = Position(len(log.prices), items, last, tuple(allowed or GRID), changes_left)
        if at.items <= 0 or at.period >= market.steps:
            raise InputError("the season is over, so there is nothing left to plan")
        model = self._model(market)
        return look_ahead(model, model.after(log), at, self._settings(), rng)

    def _model(self, market: Market) -> Model:
        return self._remembered or Model(market, self.memory and market.seasons > 1, self.pattern, self.noise)

    def _settings(self) -> Settings:
        return Settings(self.caution, self.explore, self.plan, self.doubt)


@hookimpl
def pricearena_strategies() -> dict[str, type]:
    return {"curve-planner": CurvePlanner}

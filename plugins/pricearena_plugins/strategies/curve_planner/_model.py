"""The model of one market's sales, which takes in what sold and gives out scenarios."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricearena import Floats, Log, Market, jit
from pricearena_plugins.strategies._past import Past
from pricearena_plugins.strategies.curve_tracker import _filter
from pricearena_plugins.strategies.curve_tracker._belief import Belief
from pricearena_plugins.strategies.curve_tracker._curves import GRID, cells_of

from . import _prior
from ._knots import price_knots, price_weights, time_weights
from ._posterior import Posterior, Seen, learn
from ._scenarios import draws_for, scenarios

SEASONAL_CHANGE = 0.5  # The level's variance from season to season, as a share of the unstated noise's.
OTHER_YEAR = 0.25  # The deviation of the level in a season that is not one of the market's own.
SCENARIOS, LATER_SCENARIOS = 48, 16  # In the first season that the seller sees, and in the others.
MOST_OFFERS = 100  # In a season.

CHANGING_AT_FIRST, HAZARDS = 0.1, (0.1, 0.6, 9.0)  # For curve-tracker's filter.

_learn, _scenarios, _tracked_rates = jit(learn), jit(scenarios), jit(_filter.sample)


class Knowledge(NamedTuple):
    """What the seller has learnt by some period of a season.

    The filters foresee patterns, but their curves are smooth. So in a single season with free prices and
    counted buyers, half of the scenarios come from curve-tracker's posterior, which has steps and jumps.
    """

    filters: Posterior
    tracker: Belief | None


class Model:
    """A market with periods, and the `posterior` as it stands at the start of a season."""

    def __init__(self, market: Market, repeated: bool, pattern: bool, noise: bool) -> None:
        self.market, self.seasons_seen = market, 0
        self.offer_length = -(-market.steps // MOST_OFFERS)
        self._counted, self._noise = market.observe == "buyers", market.noise**2 if noise else 0.0
        patterns = _prior.patterns_for(market, repeated, pattern)
        self._tracked = pattern and self._counted and not (repeated or market.markdown)
        self._levels, self._knots = patterns.level_knots, price_knots(market)
        self._where = functools.lru_cache(maxsize=256)(functools.partial(price_weights, market, self._knots))

        crowds = np.array(market.period_sizes)
        if not self._counted:  # She does not know her traffic, so only its shares count.
            crowds *= _prior.CROWD * market.items / crowds.sum()
        when = [time_weights(len(crowds), knots) for knots in (patterns.level_knots, patterns.appeal_knots)]
        # The difference of two rows sums the crowd, its square, and crowd × each knot's weight over periods.
        columns = crowds[:, None] * np.column_stack([np.ones(len(crowds)), crowds, *when])
        self._totals = np.vstack([np.zeros(columns.shape[1]), np.cumsum(columns, axis=0)])

        kind = "counted" if self._counted else "stated" if market.noise else "unstated"
        self.posterior = _prior.prior(
            self._knots, bool(market.prices), self._counted, patterns, kind if noise else "none"
        )

    @property
    def seasons_left(self) -> int:
        """How many seasons will follow this one."""
        return max(0, self.market.seasons + (self.market.before is not None) - self.seasons_seen - 1)

    @property
    def sample_size(self) -> int:
        return LATER_SCENARIOS if self.seasons_seen else SCENARIOS

    def start(self) -> Knowledge:
        """What is known as a season begins."""
        if not self._tracked:
            return Knowledge(self.posterior.copy(), None)
        tracker = Belief(self.market, Past(), (self.market.prices or GRID)[0], CHANGING_AT_FIRST, HAZARDS)
        tracker.update(0, 0, 0, 0)
        return Knowledge(self.posterior.copy(), tracker)

    def learn(
        self, known: Knowledge, start: int, end: int, price: float, buyers: int, sales: int, sold_out: bool
    ) -> None:
        """Take in the periods from `start` up to `end`, which had one price."""
        totals = self._totals[end] - self._totals[start]
        expected = totals.item(0)
        crowd = buyers if self._counted else expected
        if price > 1 or crowd <= 0 or expected <= 0:
            return
        # Counting the buyers takes out the noise in the traffic, and stops the count at the last sale.
        noise, censored = (0.0, False) if self._counted else (self._noise, sold_out and sales > 0)
        seen = Seen(float(max(crowd, sales)), float(sales), censored, noise, totals.item(1) / expected**2)
        when = totals[2:] / expected
        _learn(known.filters, when[: self._levels], when[self._levels :], self._where((price,))[0], seen)
        if known.tracker:
            known.tracker.update(_cells((price,))[0], sales, max(buyers, sales), end)

    def after(self, log: Log) -> Knowledge:
        """What is known once this season has gone as in the log."""
        known, last = self.start(), len(log.sales) - 1
        periods = zip(log.prices.tolist(), log.buyers.tolist(), log.sales.tolist(), strict=True)
        for t, (price, buyers, sales) in enumerate(periods):
            self.learn(known, t, t + 1, price, buyers, sales, bool(log.sold_out) and t == last)
        return known

    def remember(self, log: Log) -> None:
        posterior, level = self.after(log).filters, slice(self._levels)
        self.posterior = Posterior(*(array[posterior.log_weights > -np.inf] for array in posterior))
        change = SEASONAL_CHANGE * self.posterior.noises
        if self.market.seasons == 1 and self.market.before is None:
            change += OTHER_YEAR**2
        self.posterior.covariances[:, level, level] += change[:, None, None]
        self.seasons_seen += 1

    def scenarios(
        self, known: Knowledge, edges: list[int], prices: tuple[float, ...], count: int
    ) -> tuple[Floats, Floats]:
        """The mean and the variance of the units wanted between the edges, by [stage, price, scenario]."""
        size, totals = known.filters.means.shape[1], self._totals[edges]
        normals, uniform = draws_for(count // 2 if known.tracker else count, size, self.seasons_seen % 32)
        stages, binomial = totals[1:] - totals[:-1], self._counted and not self.market.poisson
        means, variances = _scenarios(
            known.filters, stages, self._levels, self._where(prices), normals, uniform, self._noise, binomial
        )
        if not (tracker := known.tracker):
            return means, variances
        distinct, drawn = _tracked_rates(
            tracker.curves, tracker.weights, tracker.totals, _cells(prices), len(normals), uniform
        )
        rates = distinct[drawn].T
        crowds, squares = stages[:, 0, None, None], stages[:, 1, None, None]
        spreads = self._noise * squares - (crowds if binomial else 0)
        return (
            np.concatenate([means, crowds * rates], axis=2),
            np.concatenate([variances, (crowds + spreads * rates) * rates], axis=2),
        )


@functools.lru_cache(maxsize=1024)
def _cells(prices: tuple[float, ...]) -> NDArray[np.int64]:
    return cells_of(np.array(prices))

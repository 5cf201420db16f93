import attrs
import numpy as np

from pricearena import Log, Market, Offer, Selling, hookimpl, jit
from pricearena_plugins._parameters import flag
from pricearena_plugins.strategies._past import Learner
from pricearena_plugins.strategies._periods import offer_length
from pricearena_plugins.strategies._progress import Progress

from ._belief import STAGES, Belief
from ._choice import choose
from ._curves import cells_of, prices_and_cells
from ._filter import CHANGING_AT_FIRST, CREEP, FIRST_JUMP, JUMPS

_choose = jit(choose)


@attrs.frozen(kw_only=True)
class CurveTracker(Learner):
    """Follow a demand curve that may creep or jump, and price for the items and buyers that are left.

    It keeps exact posterior weights on some thousands of curves, which are shapes at many scales of price,
    under two hypotheses: that the demand has been steady, and that it is changing. So its sales tell it how
    much to forget. It posts the price with the best mean of sales rate·(price − shadow price), plus a bonus
    for what that price could teach.

    Each parameter switches off one part, to measure what it is worth: the `steady` hypothesis, the `creep`
    and the `jumps` of the other, and the bonus (`explore`). In a market with a menu it keeps to the menu.
    """

    steady: bool = attrs.field(default=True, validator=flag)
    creep: bool = attrs.field(default=True, validator=flag)
    jumps: bool = attrs.field(default=True, validator=flag)
    explore: bool = attrs.field(default=True, validator=flag)

    def remember(self, market: Market, log: Log) -> None:
        self.past.add(market, log, min(STAGES, market.steps))

    def sell(self, market: Market, rng: np.random.Generator) -> Selling:
        (prices, cells), season = prices_and_cells(market.prices), Progress(market, self.past)
        first_jump, jumps = (FIRST_JUMP, JUMPS) if self.jumps else (0.0, 0.0)
        hazards = first_jump, jumps, CREEP if self.creep else 0.0
        belief = Belief(market, self.past, prices[0], CHANGING_AT_FIRST if self.steady else 1.0, hazards)
        centre = len(prices) * 9 // 10
        cell, sales, seen = cells.item(centre), 0, 0
        low, choices, own_cells = 0, prices, cells
        while season.items_left:
            belief.update(cell, sales, seen, season.period)
            menu = season.menu
            if menu:
                low = menu.low
                choices, own_cells = prices[low : menu.high + 1], cells[low : menu.high + 1]
            uniform = (rng.bit_generator.random_raw() >> 11) * 2.0**-53
            place, centre, most_buyers, most_sales = _choose(
                belief.curves,
                belief.weights,
                belief.totals,
                choices,
                own_cells,
                centre - low,
                season.horizon(),
                belief.changing,
                uniform,
                self.explore,
            )
            asked, centre = choices.item(place), low + centre
            if menu:
                outcome = yield Offer(asked, periods=1)
            else:
                outcome = yield Offer(asked, offer_length(market, most_buyers), most_sales)
            price = season.advance(asked, outcome)
            cell = own_cells.item(place) if price == asked else cells_of(np.array([min(price, 1)])).item()
            sales, seen = outcome.sales, outcome.buyers


@hookimpl
def pricearena_strategies() -> dict[str, type]:
    return {"curve-tracker": CurveTracker}

"""Which price to post next, and for how long. docs/reference/curve-learner.md numbers the equations."""

import math

import numpy as np

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import add_up, argmax, power
from pricearena_plugins.strategies._shadow_prices import Horizon, shadow_prices

from ._curves import Curves, sales_rates
from ._posterior import Counts

SPREAD = 1.13  # (5)
REVENUE_FLOOR = 0.005  # (6)

BONUS_SCALE = 2.9  # (8) and (9)
INFORMATION_POWER = 0.38
SUPPLY_POWER = 0.22
VARIANCE_WEIGHT = 0.36
DIVERGENCE_WEIGHT = 0.07
GRADIENT_WEIGHT = 0.04
HIGHER_PRICE_FACTOR = 0.8

PRICES_TRIED_SCALE = 42  # (10)

PRECISION_GAIN = 0.8  # (11) and (12)
LONGEST_SHARE = 0.12
GROWTH = 2
FIRST_SALES = 1.2
PACE_TOLERANCE = 0.4


def choose(
    curves: Curves, grid: Counts, horizon: Horizon, explore: bool, replan: bool
) -> tuple[int, int, int]:
    """The index of the price to post, and the most buyers and sales to hold it for."""
    (prices, sales, refusals), rates = grid, sales_rates(curves, grid.prices)
    buyers, items = (horizon.buyers_left, horizon.items_left) if replan else (horizon.buyers, horizon.items)
    shadows, revenues = shadow_prices(prices, rates, buyers, items, horizon.items / horizon.buyers, SPREAD)
    weights = relative_weights(revenues)

    # (7): a price's gain is the weighted mean of S(p)·(p − λ).
    means, gains = np.zeros(len(prices)), np.zeros(len(prices))
    for m in range(len(weights)):
        weight, shadow = weights[m], shadows[m]
        for i in range(len(prices)):
            means[i] += weight * rates[m, i]
            gains[i] += weight * rates[m, i] * (prices[i] - shadow)
    greedy = argmax(gains)
    variances, bonuses = exploration_bonuses(prices, rates, weights, shadows, means, greedy, horizon)

    # (10): each price tried slows every later update, so a new one must promise more than this.
    tried = 0
    for i in range(len(prices)):
        tried += sales[i] + refusals[i] > 0
    penalty = (tried / PRICES_TRIED_SCALE) ** 3 * prices[greedy] * means[greedy] / math.sqrt(horizon.buyers)
    for i in range(len(prices)):
        bonus = bonuses[i] if explore else 0.0
        gains[i] += bonus - (0.0 if sales[i] + refusals[i] else penalty)
    best = argmax(gains)
    seen, scarce = sales[best] + refusals[best], add_up(shadows) > 0
    most_buyers, most_sales = offer_limits(means[best], variances[best], seen, scarce, horizon)
    return best, most_buyers, most_sales


def relative_weights(revenues: Floats) -> Floats:
    """(6): weigh each curve by 1 / its best revenue, for the aim is a share of the optimum, however small."""
    weights, floor = np.empty(len(revenues)), REVENUE_FLOOR * add_up(revenues) / len(revenues)
    for m in range(len(revenues)):
        weights[m] = 1 / (revenues[m] + floor)
    total = add_up(weights)
    for m in range(len(revenues)):
        weights[m] /= total
    return weights


def exploration_bonuses(
    prices: Floats,
    rates: Floats,
    weights: Floats,
    shadows: Floats,
    means: Floats,
    greedy: int,
    horizon: Horizon,
) -> tuple[Floats, Floats]:
    """Each price's variance of its sales rate, relative to that of one sale, and its bonus.

    A price's lead on a curve is its gain less the greedy price's. Its expected improvement is its mean lead,
    counting 0 on the curves where it has none.
    """
    variances, improvements, bonuses = np.zeros(len(prices)), np.zeros(len(prices)), np.zeros(len(prices))
    winning_rates, leads_if_sold = np.zeros(len(prices)), np.zeros(len(prices))
    for m in range(len(weights)):
        weight, shadow = weights[m], shadows[m]
        to_beat = rates[m, greedy] * (prices[greedy] - shadow)
        for i in range(len(prices)):
            rate = rates[m, i]
            lead = weight * (rate * (prices[i] - shadow) - to_beat)
            variances[i] += weight * (rate - means[i]) ** 2
            improvements[i] += max(0.0, lead)
            winning_rates[i] += max(0.0, lead) * rate
            leads_if_sold[i] += lead * rate

    # What a period teaches is of no use to its own buyers.
    others = horizon.period_size - 1
    later = max(0.0, horizon.buyers_left - others)
    scale = BONUS_SCALE * power(min(1.0, horizon.items_left / horizon.buyers_left), SUPPLY_POWER)
    for i in range(len(prices)):
        variances[i] /= means[i] * (1 - means[i])
        if improvements[i] > 0:
            # (8): how many times over the later buyers could tell the curves where it wins from the rest.
            # A period can settle that only once, however many buyers it has.
            gap = divergence(winning_rates[i] / improvements[i], means[i])
            per_buyer = VARIANCE_WEIGHT * variances[i] + DIVERGENCE_WEIGHT * gap
            information = later * per_buyer / (1 + others * per_buyer)
            # (9). The second term is the knowledge gradient: next to a step one sale can settle the matter.
            bonus = scale * (power(1 + information, INFORMATION_POWER) - 1) * improvements[i]
            bonus += GRADIENT_WEIGHT * (later / horizon.period_size) * max(0.0, leads_if_sold[i])
            bonuses[i] = HIGHER_PRICE_FACTOR * bonus if i > greedy else bonus
    return variances, bonuses


def divergence(rate: float, other: float) -> float:
    """What one buyer tells between two sales rates: their squared gap over the variance of a sale."""
    middle = (rate + other) / 2
    return (rate - other) ** 2 / (middle * (1 - middle))


def offer_limits(
    rate: float, variance: float, seen: float, scarce: bool, horizon: Horizon
) -> tuple[int, int]:
    """(11) and (12). In case the curves are wrong, an offer at most triples the buyers `seen` at a price."""
    buyers, items = horizon.buyers_left, horizon.items_left
    most = min(
        PRECISION_GAIN / max(variance, 1e-30), LONGEST_SHARE * buyers, GROWTH * seen + FIRST_SALES / rate
    )
    if scarce:
        pace_change = abs(1 / buyers - rate / items)  # Of log(items / buyers), with each buyer.
        most = min(most, PACE_TOLERANCE / math.sqrt(math.sqrt(items)) / max(pace_change, 1e-30))
    held = math.ceil(most)
    many_sales = held * rate + math.sqrt(held * rate)
    return held, max(1, int(min(many_sales, LONGEST_SHARE * items) + 0.5))

"""Which price to post next, and for how long: equations (6) to (9) of docs/reference/curve-tracker.md."""

import math

import numpy as np
from numpy.typing import NDArray

from pricearena import Floats
from pricearena_plugins.strategies._arithmetic import argmax, power
from pricearena_plugins.strategies._shadow_prices import Horizon, shadow_prices

from ._curves import Curves, Singles
from ._filter import sample

SAMPLE_SIZE = 80
_REACH = (1, 2, 3, 5, 7, 10, 14, 19, 25, 32, 41, 52, 66, 84, 108, 140, 190, 260, 350)
NEAR = np.array([*(-far for far in reversed(_REACH)), 0, *_REACH])  # Places from the centre.
IDLE_SHARE = 0.25  # A price that earns under this share of the best one only lets buyers pass.

SPREAD = 1.4  # Of the shadow price.
REVENUE_POWER, REVENUE_FLOOR = 0.5, 0.01  # (6)

BONUS_SCALE = 2.5  # (8)
SUPPLY_POWER = 0.33
INFORMATION_POWER = 0.43
VARIANCE_WEIGHT = 0.55
HIGHER_PRICE_FACTOR = 0.78
FORGETTING = 7.0

PRECISION_GAIN = 0.4  # (9)
SEASON_SHARE = 0.013
LONGEST_SHARE = 0.11
FIRST_SALES = 0.5
PACE_TOLERANCE = 0.5


def choose(
    curves: Curves,
    weights: Singles,
    totals: Singles,
    grid: Floats,
    cells: NDArray[np.int64],
    centre: int,
    horizon: Horizon,
    changing: float,
    uniform: float,
    explore: bool,
) -> tuple[int, int, int, int]:
    """The places in the grid of the price to post and of the next centre, and the most buyers and sales."""
    places, prices, own_cells = candidates(grid, cells, centre)
    rates, drawn = sample(curves, weights, totals, own_cells, SAMPLE_SIZE, uniform)
    buyers, items = horizon.buyers_left, horizon.items_left
    shadows, shares = shadow_prices(prices, rates, buyers, items, horizon.items / horizon.buyers, SPREAD)

    # (6): the aim is a share of the optimum, so a curve that can earn little counts for more.
    floor = REVENUE_FLOOR * total_over(drawn, shares) / len(drawn) + 1e-30
    for m in range(len(shares)):
        shares[m] = power(shares[m] + floor, -REVENUE_POWER)
    total = total_over(drawn, shares)
    for m in range(len(shares)):
        shares[m] = np.divide(shares[m], total)

    # (7). A period cannot sell more than the stock.
    means, gains, most = np.zeros(len(prices)), np.zeros(len(prices)), items / horizon.period_size
    for m in drawn:
        share, shadow = shares[m], shadows[m]
        for i in range(len(prices)):
            rate = rates[m, i]
            means[i] += share * rate
            gains[i] += share * min(most, rate) * (prices[i] - shadow)
    greedy = argmax(gains)

    variances, improvements = np.zeros(len(prices)), np.zeros(len(prices))
    for m in drawn:
        share, shadow = shares[m], shadows[m]
        to_beat = min(most, rates[m, greedy]) * (prices[greedy] - shadow)
        for i in range(len(prices)):
            rate = rates[m, i]
            variances[i] += share * (rate - means[i]) ** 2
            improvements[i] += share * max(0.0, min(most, rate) * (prices[i] - shadow) - to_beat)

    # (8). What a period teaches is of no use to its own buyers, nor to those who come after a change.
    others = horizon.period_size - 1
    later = max(0.0, buyers - others)
    later /= 1 + FORGETTING * changing * later / horizon.buyers
    scale = BONUS_SCALE * power(min(1.0, items / buyers), SUPPLY_POWER) if explore else 0.0
    for i in range(len(prices)):
        variances[i] /= means[i] * (1 - means[i])
        per_buyer = VARIANCE_WEIGHT * variances[i]
        information = later * per_buyer / (1 + others * per_buyer)
        bonus = scale * (power(1 + information, INFORMATION_POWER) - 1) * improvements[i]
        gains[i] += HIGHER_PRICE_FACTOR * bonus if i > greedy else bonus
    best = argmax(gains)
    scarce = total_over(drawn, shadows) > 0
    most_buyers, most_sales = offer_limits(means[best], variances[best], scarce, horizon)
    return places[best], places[next_centre(prices, means, greedy, items / buyers)], most_buyers, most_sales


def total_over(drawn: NDArray[np.int64], values: Floats) -> float:
    """The sum of a value over the sample, in which a curve may have been drawn several times."""
    total = 0.0
    for m in drawn:
        total += values[m]
    return total


def next_centre(prices: Floats, means: Floats, greedy: int, pace: float) -> int:
    """The greedy price, unless it only lets buyers pass: the prices on offer are sparse far from it."""
    revenues = np.empty(len(prices))
    for i in range(len(prices)):
        revenues[i] = prices[i] * min(means[i], pace)
    best = argmax(revenues)
    return greedy if revenues[greedy] > IDLE_SHARE * revenues[best] else best


def candidates(
    grid: Floats, cells: NDArray[np.int64], centre: int
) -> tuple[NDArray[np.int64], Floats, NDArray[np.int64]]:
    """The places, prices and cells of a short grid, or else of those that are NEAR its centre."""
    places, own_cells = np.empty(len(NEAR), np.int64), np.empty(len(NEAR), np.int64)
    prices, count = np.empty(len(NEAR)), 0
    for i in range(len(NEAR)):
        place = min(i if len(grid) <= len(NEAR) else max(centre + NEAR[i], 0), len(grid) - 1)
        if not count or place != places[count - 1]:
            places[count], prices[count], own_cells[count] = place, grid[place], cells[place]
            count += 1
    return places[:count], prices[:count], own_cells[:count]


def offer_limits(rate: float, variance: float, scarce: bool, horizon: Horizon) -> tuple[int, int]:
    """(9)"""
    buyers, items = horizon.buyers_left, horizon.items_left
    passed = max(0, horizon.buyers - buyers)
    most = min(PRECISION_GAIN / max(variance, 1e-30), passed + FIRST_SALES / rate)
    most = min(most, min(SEASON_SHARE * horizon.buyers, LONGEST_SHARE * buyers))
    if scarce:
        pace_change = abs(1 / buyers - rate / items)  # Of log(items / buyers), with each buyer.
        most = min(most, PACE_TOLERANCE / math.sqrt(math.sqrt(items)) / max(pace_change, 1e-30))
    held = math.ceil(most)
    many_sales = held * rate + math.sqrt(held * rate)
    return held, max(1, int(min(many_sales, LONGEST_SHARE * items) + 0.5))

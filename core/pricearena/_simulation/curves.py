"""A demand as a table: prices so close together that the sales rate is linear between them.

The table needs only `sales_rate`. A cell is split until a test point inside it lies on the chord, so an
undeclared atom ends between two neighbouring floats, and a tail is resolved in proportion to its size.
"""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from pricearena._model.errors import InputError
from pricearena._model.protocols import Demand, Floats
from pricearena._simulation.hulls import concave_hull
from pricearena._simulation.jit import jit_if_enabled

Places = NDArray[np.int64]

# These constants are part of the seeded stream, and a change to one changes cited numbers: the buyers are
# drawn from a table with the first tolerance, and a demand may be built on one with the second.
BUYERS_TOLERANCE = 1e-6
_FINE_TOLERANCE = 1e-7
_NEGLIGIBLE_RATE = 1e-14
_LOWEST_PRICE = 2.0**-60
_MAX_SPLITS = 4_000_000
_ROUNDING = 2e-7  # Lets through a sales rate that was computed in single precision.
_GOLDEN = 0.3819660112501051  # Off centre, so that evenly spaced steps never look like a line.
_PROBES = np.sort(np.concatenate([(np.arange(16) + _GOLDEN) / 16, _GOLDEN / 2.0 ** np.arange(5, 21)]))
_GRID = np.concatenate([[0.0], _LOWEST_PRICE * 2.0 ** np.arange(50), np.arange(1, 1025) / 1024])


@attrs.frozen(eq=False, slots=False)
class SalesCurve:
    """Rising `prices` from 0 to 1, and the sales rate at each. Every atom is among the prices."""

    prices: Floats
    rates: Floats

    @functools.cached_property
    def ironed(self) -> tuple[Floats, Floats]:
        """The corners (q, R̄(q)) of the concave hull of revenue against sales rate, from 0 to its peak."""
        rates, revenues = self.revenue_by_rate()
        peak = int(revenues.argmax()) + 1
        return concave_hull(rates[:peak], revenues[:peak])

    def revenue_by_rate(self) -> tuple[Floats, Floats]:
        """The origin, then each sales rate in rising order with the most that a price earns at it."""
        rates, prices = np.append(0.0, self.rates[::-1]), np.append(0.0, self.prices[::-1])
        first = np.append(True, np.diff(rates) > 0)
        return rates[first], (rates * prices)[first]


_latest: list[tuple[Demand, Floats, SalesCurve]] = []


def sales_curve(demand: Demand) -> SalesCurve:
    """Tabulate a demand so finely that sales rate and revenue are right to a relative 1e-7 throughout."""
    probed = probe(demand)
    for known, known_probed, curve in _latest:
        if known is demand and np.array_equal(probed, known_probed):
            return curve
    curve = tabulate(demand, _FINE_TOLERANCE, with_revenue=True)
    _latest[:] = [(demand, probed, curve)]
    return curve


def tabulate(demand: Demand, tolerance: float, with_revenue: bool = False) -> SalesCurve:
    """The points are kept in the order in which they are found, and `links` leads from each to the next.

    A cell is named by its lower point. Each round tests all open cells with one call of `sales_rate`.
    """
    prices = _first_prices(demand)
    rates, size = sales_rates(demand, prices), len(prices)
    links, cells, most = np.arange(1, size + 1), np.arange(size - 1), size + _MAX_SPLITS
    while size < most:
        middles = np.empty(len(cells))
        if not (count := _test_points(prices, links, cells, middles)):
            break
        if size + count > len(prices):
            prices, rates, links = (_enlarged(column, 4 * size) for column in (prices, rates, links))
        tested, halves = sales_rates(demand, middles[:count]), np.empty(2 * count, np.int64)
        splits = _split(prices, rates, links, size, cells, middles, tested, halves, tolerance, with_revenue)
        size, cells = size + splits, halves[: 2 * splits]
    curve = np.empty(size), np.empty(size)
    _follow(prices, rates, links, *curve)
    return SalesCurve(curve[0], _falling(*curve))


def _enlarged(column: NDArray[Any], size: int) -> NDArray[Any]:
    larger = np.empty(size, column.dtype)
    larger[: len(column)] = column
    return larger


@jit_if_enabled
def _test_points(prices: Floats, links: Places, cells: Places, middles: Floats) -> int:
    """Keep the cells that have room for a test point, and count them."""
    count = 0
    for place in range(len(cells)):
        cell = cells[place]
        low, high = prices[cell], prices[links[cell]]
        middle = low + _GOLDEN * (high - low)
        if 0 < low < middle < high:
            cells[count], middles[count] = cell, middle
            count += 1
    return count


@jit_if_enabled
def _split(
    prices: Floats,
    rates: Floats,
    links: Places,
    size: int,
    cells: Places,
    middles: Floats,
    tested: Floats,
    halves: Places,
    tolerance: float,
    with_revenue: bool,
) -> int:
    """Add each test point that is off its chord, list the halves of its cell, and count those points."""
    splits = 0
    for place in range(len(tested)):
        cell, middle, rate = cells[place], middles[place], tested[place]
        low, high, above = prices[cell], prices[links[cell]], rates[cell]
        width, fall = high - low, above - rates[links[cell]]
        error = abs(rate - (above - fall * (middle - low) / width))
        if with_revenue:  # Revenue is a parabola in the rate even where the rate is linear in the price.
            error += fall * width / (4 * high)
        if error > tolerance * rate + _NEGLIGIBLE_RATE:
            new = size + splits
            prices[new], rates[new], links[new], links[cell] = middle, rate, links[cell], new
            halves[2 * splits], halves[2 * splits + 1] = cell, new
            splits += 1
    return splits


@jit_if_enabled
def _follow(prices: Floats, rates: Floats, links: Places, rising: Floats, their_rates: Floats) -> None:
    point = 0
    for place in range(len(rising)):
        rising[place], their_rates[place], point = prices[point], rates[point], links[point]


def probe(demand: Demand) -> Floats:
    """The sales rates at a few fixed prices: what tells one demand's buyers from another's."""
    return sales_rates(demand, _PROBES)


def declared_atoms(demand: Demand) -> Floats:
    declared = getattr(demand, "atoms", None)
    atoms = np.fromiter(() if declared is None else declared() if callable(declared) else declared, float)
    if len(outside := atoms[~((atoms >= 0) & (atoms <= 1))]):
        raise InputError(f"atoms must lie in [0, 1], but one is {outside[0]:g}")
    return atoms


def _first_prices(demand: Demand) -> Floats:
    atoms = declared_atoms(demand)
    prices = [_GRID, atoms, np.nextafter(atoms, 1)]
    if inverse := getattr(demand, "price_at", None):
        prices.append(np.clip(np.nan_to_num(inverse(np.arange(1, 1024) / 1024)), 0, 1))
    merged = np.unique(np.concatenate(prices))
    return np.asarray(merged[(merged == 0) | (merged >= _LOWEST_PRICE)])


def sales_rates(demand: Demand, prices: Floats) -> Floats:
    with np.errstate(all="ignore"):
        rates = np.array(demand.sales_rate(prices.copy()), dtype=float)
    if rates.shape != prices.shape:
        raise InputError(f"sales_rate must return one rate a price: shape {rates.shape} for {prices.shape}")
    if len(rates) and rates.min() >= 0 and rates.max() <= 1:
        return rates
    rates[(prices == 0) & np.isnan(rates)] = 1.0  # A formula may well be 0/0 there.
    if len(wrong := np.flatnonzero(~(np.abs(rates - 0.5) <= 0.5 + _ROUNDING))):
        rate, price = rates[wrong[0]], prices[wrong[0]]
        raise InputError(f"the sales rate must lie in [0, 1], but it is {rate:.8g} at price {price:g}")
    return rates.clip(0.0, 1.0, out=rates)


def _falling(prices: Floats, rates: Floats) -> Floats:
    lowest = np.minimum.accumulate(rates)
    if (rates - lowest).max() > _ROUNDING:
        after = int((rates - lowest).argmax())
        before = int(rates[:after].argmin())
        raise InputError(
            f"the sales rate must not rise with the price, but it rises from {rates[before]:.8g} at price "
            f"{prices[before]:g} to {rates[after]:.8g} at price {prices[after]:g}"
        )
    lowest[0] = 1.0  # No value is negative, so whoever refuses every price above 0 has the value 0.
    lowest[lowest < _NEGLIGIBLE_RATE**2] = 0.0
    return lowest

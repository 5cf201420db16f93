"""The compiled tables, against plain transcriptions of their rules and against scipy."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

import pricearena
from pricearena._simulation.buyers import Buyers
from pricearena._simulation.curves import _first_prices, tabulate
from pricearena._simulation.hulls import concave_hull


class Steps:
    """Atoms that are not declared, between stretches of a line."""

    def sales_rate(self, prices):
        return (1 - prices) / 2 + 0.3 * (prices <= 0.3) + 0.2 * (prices <= 0.5)


DEMANDS = [Steps(), *map(pricearena.demand, ["uniform(low=0.3)", "pareto", "discrete(values=[0, 0.4, 1])"])]


def split_by_recursion(demand, tolerance, with_revenue):
    def rate(price):
        return demand.sales_rate(np.array([price])).item()

    def inside(low, high):
        middle, fall = low + 0.3819660112501051 * (high - low), rate(low) - rate(high)
        if not 0 < low < middle < high:
            return []
        error = abs(rate(middle) - (rate(low) - fall * (middle - low) / (high - low)))
        error += fall * (high - low) / (4 * high) if with_revenue else 0
        if error <= tolerance * rate(middle) + 1e-14:
            return []
        return [*inside(low, middle), middle, *inside(middle, high)]

    cells = itertools.pairwise(_first_prices(demand).tolist())
    return [0.0, *(price for low, high in cells for price in [*inside(low, high), high])]


@pytest.mark.parametrize("with_revenue", [False, True])
@pytest.mark.parametrize("demand", DEMANDS)
def test_a_cell_is_split_until_its_test_point_is_on_the_chord(demand, with_revenue):
    curve = tabulate(demand, 1e-4, with_revenue)
    assert curve.prices.tolist() == split_by_recursion(demand, 1e-4, with_revenue)
    assert curve.rates.tolist() == demand.sales_rate(curve.prices).tolist()


@pytest.mark.parametrize("demand", DEMANDS)
def test_the_buyers_segments_invert_the_table(demand):
    curve, expected = tabulate(demand, 1e-6), []
    points = [(0.0, 1.0), *zip(curve.rates[::-1], curve.prices[::-1], strict=True)]
    for (start, top), (end, bottom) in itertools.pairwise(points):
        value = bottom if bottom == 0 or top == np.nextafter(bottom, 2) else top
        if start < end:
            expected.append([start, end, value, (bottom - value) / (end - start)])
    assert Buyers.of(demand).segments.tolist() == expected


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(-3, 3)), min_size=2, max_size=40))
def test_the_hull_has_scipys_corners(steps):
    x, y = np.cumsum([(0, 0), *steps], axis=0).T / 8
    blocks = isotonic_regression(np.diff(y) / np.diff(x), weights=np.diff(x), increasing=False).blocks
    assert np.array_equal(concave_hull(x, y), (x[blocks], y[blocks]))

"""curve-tracker's filter against a plain hidden Markov model, and the whole rule on demands that move."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pricearena
from pricearena import InputError, Market
from pricearena_plugins.strategies.curve_tracker import _belief, _curves, _filter

HAZARDS = (0.3, 2.0, 5.0)
JUMPS = f"phases(parts={['normal(mean=0.3, sd=0.08)', 'normal(mean=0.7, sd=0.08)'] * 2})"


def rates_at(price):
    """[scale, shape]"""
    curves = _curves.all_curves()
    return curves.rates[:, _curves.cells_of(np.array([price]))[0] + curves.shifts].T.astype(float)


def prior():
    curves, scales = _curves.all_curves(), _curves.scale_prior(_curves.GRID[0])
    weights = np.multiply.outer([0.7, 0.3], np.outer(scales, curves.prior)).astype(np.float32)
    return curves, scales, weights, weights.sum(axis=1)


def forward(weights, scales, shapes, price, sales, buyers, elapsed):
    """Equations (4) and (5) of the manual, with scipy's binomial and a matrix for the creep."""
    rate = sales / buyers
    trust = 1 / (1 + buyers * (rate * (1 - rate) / _filter.MOST_VARIANCE + 1 / _filter.MOST_BUYERS))
    weights = weights * stats.binom.pmf(sales, buyers, rates_at(price)) ** trust
    steady, changing = weights / weights.sum()
    first, jump = (hazard * elapsed / (1 + hazard * elapsed) for hazard in HAZARDS[:2])
    step = HAZARDS[2] * elapsed / (1 + 2.5 * HAZARDS[2] * elapsed)
    creep = step * (np.eye(len(scales), k=1) + np.eye(len(scales), k=-1))
    creep += np.diag(1 - creep.sum(axis=0))
    leaving = (first * steady + jump * changing).sum(axis=0)
    landing = (1 - _filter.NEW_SHAPE) * leaving + _filter.NEW_SHAPE * leaving.sum() * shapes
    return np.array([(1 - first) * steady, (1 - jump) * creep @ changing + np.outer(scales, landing)])


@given(
    st.lists(
        st.tuples(st.floats(0.05, 0.9), st.integers(0, 6), st.integers(1, 6), st.floats(0.01, 0.2)),
        min_size=1,
        max_size=4,
    )
)
def test_the_filter_is_the_forward_algorithm(offers):
    curves, scales, weights, totals = prior()
    exact = weights.astype(float)
    for price, sales, refusals, elapsed in offers:
        cell, buyers = _curves.cells_of(np.array([price]))[0], sales + refusals
        _belief._learn(curves, scales, weights, totals, cell, sales, buyers, elapsed, HAZARDS)
        exact = forward(exact, scales, curves.prior, price, sales, buyers, elapsed)
    assert np.abs(weights - exact).sum() < 0.005
    assert totals == pytest.approx(weights.sum(axis=1), abs=1e-5)


def test_every_curve_falls_and_the_priors_add_up_to_one():
    curves = _curves.all_curves()
    assert ((curves.rates > 0) & (curves.rates < 1)).all()
    assert np.diff(curves.rates).max() < 1e-6
    assert (curves.prior.sum(), _curves.scale_prior(0.3).sum()) == pytest.approx((1, 1), abs=1e-5)


def test_the_sample_has_the_mean_of_the_posterior():
    curves, scales, weights, totals = prior()
    prices = np.array([0.1, 0.4, 0.7])
    cells = _curves.cells_of(prices)
    _belief._learn(curves, scales, weights, totals, cells[1], 3, 10, 0.1, HAZARDS)
    rates, drawn = pricearena.jit(_filter.sample)(curves, weights, totals, cells, 20_000, 0.5)
    means = [(weights * rates_at(price)).sum() for price in prices]
    assert rates[drawn].mean(axis=0) == pytest.approx(means, abs=0.003)


def test_its_sales_tell_it_whether_demand_is_changing():
    def chance_of_change(counts):
        curves, scales, weights, totals = prior()
        cell = _curves.cells_of(np.array([0.4]))[0]
        return [
            _belief._learn(curves, scales, weights, totals, cell, sales, 100, 0.05, HAZARDS)
            for sales in counts
        ][-1]

    assert chance_of_change([30] * 20) < 0.1
    assert chance_of_change([10] * 10 + [60] * 10) > 0.99


def test_it_follows_jumps_that_the_steady_hypothesis_alone_misses():
    market = Market(4000, 4000)
    optimum = pricearena.benchmark("online-optimum").revenue(pricearena.demand(JUMPS), market)
    whole, steady = (
        pricearena.simulate(spec, JUMPS, market, replications=10).revenue.mean() / optimum
        for spec in ("curve-tracker", "curve-tracker(creep=False, jumps=False)")
    )
    assert whole > 0.9
    assert steady < whole - 0.03


@pytest.mark.parametrize("market", ["1e6:1e6", "1e6:1e4"])
def test_it_comes_close_to_the_closed_form_in_a_large_market(market):
    """Uniform values earn n/4 with enough items, and else k·(1 − k/n)."""
    best = {"1e6:1e6": 250_000, "1e6:1e4": 9900}[market]
    assert pricearena.simulate("curve-tracker", "uniform", market, replications=3).revenue.min() > 0.97 * best


def test_a_switch_must_be_true_or_false():
    with pytest.raises(InputError, match="creep"):
        pricearena.strategy("curve-tracker(creep=0.5)")

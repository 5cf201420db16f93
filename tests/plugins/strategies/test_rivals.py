"""The published rivals: known results, the edges of the problem, and refusals."""

import math

import numpy as np
import pytest

import pricearena
from pricearena import InputError, Market
from pricearena_plugins.strategies import ucb1

STOCK_AWARE = [
    "capped-ucb-tuned",
    "explore-then-commit",
    "primal-dual",
    "shrinking-intervals",
    "ts-fixed",
    "ts-update",
    "ucb-lp",
]
RIVALS = [*STOCK_AWARE, "thompson", "ucb1"]

# The example of Ferreira, Simchi-Levi and Wang (2018), with their prices divided by 50.
MENU = [0.598, 0.698, 0.798, 0.898]
DEMAND = f"discrete(values={[0, *MENU]}, weights=[0.2, 0.2, 0.3, 0.2, 0.1])"


@pytest.mark.parametrize(
    ("market", "fluid", "percents"),
    [
        (Market(1000, 250), 10.10, {"ts-update": 99.3, "ts-fixed": 96.5, "thompson": 76.8}),
        (Market(1000, 500), 17.95, {"ts-update": 99.1, "ts-fixed": 96.8, "thompson": 85.4}),
        (Market(10000, 2500), 10.10, {"ts-update": 99.9, "ts-fixed": 99.2, "thompson": 74.6}),
    ],
    ids=str,
)
def test_the_ferreira_table(market, fluid, percents):
    """The figures are from the public reproduction Sitadhalur/TS-reproduction: 500 runs, to one decimal."""
    runs = 2_000_000 // market.buyers
    for name, expected in percents.items():
        revenue = pricearena.simulate(f"{name}(prices={MENU})", DEMAND, market, replications=runs).revenue
        percent = 100 * 50 * revenue / (fluid * market.buyers)
        error = percent.std(ddof=1) * math.sqrt(1 / runs + 1 / 500)
        assert percent.mean() == pytest.approx(expected, abs=0.05 + 3 * error), name


@pytest.mark.parametrize("name", ["thompson", "ts-fixed", "ts-update"])
def test_the_first_price_has_the_odds_of_two_uniform_samples(name):
    # P(0.4·U > 0.8·V) = 1/4, and the one buyer takes either price.
    runs = pricearena.simulate(
        f"{name}(prices=[0.4, 0.8])", "discrete(values=[1])", "1:1", replications=20_000
    )
    assert np.mean(runs.revenue == 0.4) == pytest.approx(1 / 4, abs=0.01)


@pytest.mark.parametrize("name", ["ts-fixed", "ts-update", "ucb-lp"])
def test_a_price_that_always_sells_is_rationed(name):
    run = pricearena.replay(f"{name}(prices=[0.5])", "discrete(values=[1])", "20000:2000")
    assert set(run.prices) == {0.5, math.inf}
    assert run.sales[:10_000].mean() == pytest.approx(0.1, abs=0.012)


@pytest.mark.parametrize(
    ("name", "grid"),
    [
        ("thompson", (np.arange(6) + 0.5) / 6),
        ("ts-fixed", ((np.arange(5) + 0.5) / 5) ** 1.5),
        ("ts-update", ((np.arange(10) + 0.5) / 10) ** 1.5),
    ],
)
def test_default_grids(name, grid):
    posted = np.unique(pricearena.replay(name, "discrete(values=[0])", "1000:100").prices)
    np.testing.assert_allclose(posted[posted <= 1], grid)


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("prices", [None, [0.5], [0], [1], [0.6, 0, 0.3, 0.6]], ids=str)
def test_edges(name, prices):
    for demand in ("uniform", "discrete(values=[0])", "discrete(values=[1])"):
        for market in (Market(1, 1), Market(2, 1), Market(200, 1), Market(200, 200)):
            run = pricearena.replay(f"{name}(prices={prices})", demand, market)
            assert len(run.prices) == market.buyers or run.sales.sum() == market.items
            offered = set(run.prices) - {math.inf}
            assert offered <= set(prices) if prices else all(0 < price <= 1 for price in offered)


@pytest.mark.parametrize("name", STOCK_AWARE)
def test_a_price_of_zero_does_not_waste_the_stock(name):
    runs = pricearena.simulate(f"{name}(prices=[0, 0.5])", "uniform", "2000:500", replications=10)
    assert runs.revenue.mean() > 0.9 * 500 * 0.5


@pytest.mark.parametrize("name", RIVALS)
def test_a_large_market_is_learnt(name):
    # On uniform values the best price is 1 − k/n for a short stock, and 1/2 for an ample one.
    items, best = (10_000, 10_000 * 0.8) if name in STOCK_AWARE else (50_000, 50_000 / 4)
    runs = pricearena.simulate(name, "uniform", Market(50_000, items), replications=6)
    assert runs.revenue.mean() > 0.88 * best


def test_primal_dual_outlives_the_range_of_its_weights():
    # The stock's weight would reach (1 + ε)^k = e^1177.
    runs = pricearena.simulate("primal-dual(prices=[0.2, 0.5])", "discrete(values=[1])", "20e6:2e6")
    assert runs.revenue[0] == pytest.approx(1e6, rel=1e-3)


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ([], "prices must be a list"),
        (0.5, "prices must be a list"),
        ([0.5, 1.5], "from 0 to 1, not 1.5"),
        ([-0.1], "from 0 to 1, not -0.1"),
        (["cheap"], "from 0 to 1, not 'cheap'"),
        ([math.nan], "from 0 to 1, not nan"),
        ([i / 10_000 for i in range(10_001)], "10,001 prices, and the limit is 10,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_prices_are_refused(name, prices, message):
    with pytest.raises(InputError, match=message):
        type(pricearena.strategy(name))(prices=prices)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("primal-dual(alpha=-1)", "alpha must be"),
        ("ucb-lp(alpha='wide')", "alpha must be"),
        ("explore-then-commit(share=0)", "share must be"),
        ("explore-then-commit(share=1.5)", "share must be"),
        ("shrinking-intervals(share=-0.1)", "share must be"),
        ("shrinking-intervals(shrink=1)", "shrink must be"),
        ("capped-ucb-tuned(delta_factor=0)", "delta_factor must be"),
        ("capped-ucb-tuned(alpha_factor=-1)", "alpha_factor must be"),
        ("capped-ucb-tuned(delta=1e-5)", "the limit is 10,000"),
    ],
)
def test_bad_parameters_are_refused(spec, message):
    with pytest.raises(InputError, match=message):
        pricearena.simulate(spec, "uniform", "100:10")


@pytest.mark.parametrize("buyers", [300, ucb1.TABULATED + 300])
def test_ucb1s_table_of_radii_changes_no_price(buyers, monkeypatch):
    def prices():
        return pricearena.replay("ucb1", "uniform", Market(buyers, buyers)).prices.tolist()

    with_table = prices()
    monkeypatch.setattr(ucb1, "_radii", lambda: np.empty(0))
    assert prices() == with_table

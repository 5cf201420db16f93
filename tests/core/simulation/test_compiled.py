import math
import subprocess
import sys

import attrs
import numpy as np
import pytest
from scipy import stats

from pricearena import Compiled, ContractError, State, replay, simulate
from pricearena._simulation.native.random import _gamma_ratio

NOBODY = "discrete(values=[0])"


@attrs.frozen
class Draws(Compiled):
    """Posts its random numbers as prices, lifted so that all are legal."""

    kind: int
    a: float = 0.0
    b: float = 0.0

    def start(self, market):
        return State(kind=self.kind, a=float(self.a), b=float(self.b))

    @staticmethod
    def choose(s, rng):
        if s.kind == 0:
            return rng.random()
        if s.kind == 1:
            return rng.normal(s.a, s.b)
        if s.kind == 2:
            return rng.gamma(s.a, s.b)
        if s.kind == 3:
            return rng.beta(s.a, s.b)
        return 1 + rng.integers(int(s.a))


def drawn(*arguments, count=200_000):
    return replay(Draws(*arguments), NOBODY, f"{count}:{count}").prices


@pytest.mark.parametrize(
    ("arguments", "distribution"),
    [
        ((0,), stats.uniform()),
        ((1, 20, 2), stats.norm(20, 2)),
        ((2, 0.3, 2), stats.gamma(0.3, scale=2)),
        ((2, 1, 1), stats.gamma(1)),
        ((2, 500, 1), stats.gamma(500)),
        ((2, 2.5, 1), stats.gamma(2.5)),
        ((3, 1, 1), stats.beta(1, 1)),
        ((3, 0.5, 4), stats.beta(0.5, 4)),
        ((3, 30, 900), stats.beta(30, 900)),
    ],
)
def test_random_numbers_have_their_distributions(arguments, distribution):
    assert stats.kstest(drawn(*arguments), distribution.cdf).pvalue > 1e-3


def test_the_normal_is_right_beyond_the_ziggurats_base():
    scores = drawn(1, 20, 1, count=2_000_000) - 20
    for edge in (3, 3.66, 4):
        for tail in (scores > edge, scores < -edge):
            assert stats.binomtest(int(tail.sum()), len(scores), stats.norm.sf(edge)).pvalue > 1e-3


def test_integers_are_uniform():
    assert stats.chisquare(np.bincount(drawn(4, 7).astype(int))[1:]).pvalue > 1e-3


def test_the_random_streams_never_change():
    sums = [
        drawn(*arguments, count=10_000).sum()
        for arguments in [(0,), (1, 20, 2), (2, 0.3, 2), (3, 2, 9), (4, 7)]
    ]
    assert sums == pytest.approx(
        [4987.9018561208, 199994.68490618, 6043.5889944973, 1832.0398606997, 39939.0], rel=1e-12
    )


class PlainBeta(Draws):
    @staticmethod
    def choose(s, rng):
        x, below_x = _gamma_ratio(rng, s.a)
        y, below_y = _gamma_ratio(rng, s.b)
        return x * below_y / (x * below_y + y * below_x)


@pytest.mark.parametrize("shapes", [(1, 1), (1.5, 7), (900, 2), (3e5, 1e7), (1e17, 1e19)])
def test_a_beta_variate_has_the_digits_of_two_gamma_variates_drawn_in_turn(shapes):
    assert np.array_equal(drawn(3, *shapes), replay(PlainBeta(3, *shapes), NOBODY, "200000:200000").prices)


def mean_of(table, row):
    return table[row, 1] / table[row, 0]


class Everything(Compiled):
    def start(self, market):
        return State(table=np.ones((3, 2)), row=0, flags=[False, True], up=True, menu=[0.2, 0.5, 0.8])

    @staticmethod
    def choose(s, rng):
        s.row = rng.integers(3)
        return (
            s.menu[s.row] * mean_of(s.table, s.row)
            + 0.1 * s.up * s.flags[1]
            + s.items_left / s.buyers_left / 9
        )

    @staticmethod
    def learn(s, sold):
        s.table[s.row, 0] += 1
        s.table[s.row, 1] += sold
        s.up = not s.up


def test_state_reads_and_writes_as_python_would():
    class Interpreted:
        def sell(self, market, rng):
            class Dice:
                integers = staticmethod(lambda high: next(rows))

            s = Everything().start(market)
            s.buyers_left, s.items_left = market.buyers, market.items
            while True:
                sold = yield Everything.choose(s, Dice)
                s.buyers_left, s.items_left = s.buyers_left - 1, s.items_left - sold
                Everything.learn(s, sold)

    rows = iter((drawn(4, 3, count=300) - 1).astype(int))
    compiled, interpreted = (replay(way, "uniform", "300:300").prices for way in (Everything, Interpreted))
    assert compiled.tolist() == interpreted.tolist()


@pytest.mark.slow
def test_a_compiled_strategy_can_be_wrapped_as_a_generator():
    class Wrapper:
        def sell(self, market, rng):
            yield from Everything().sell(market, rng)

    ours, wrapped = (simulate(way, "beta", "400:90", replications=3).revenue for way in (Everything, Wrapper))
    assert ours.tolist() == wrapped.tolist()


def numpy_style(s, rng):
    either = s.menu if rng.random() < 2 else np.zeros(3)
    s.work[:] = s.menu * s.counts + np.sqrt(either)
    s.work[-1] += s.work[1:].sum() + np.argmax(s.work) + s.menu[s.flags].max() + sorted(s.counts)[0]
    s.flags[1] = True
    return s.work[-1] + s.work[-3] + np.sort(s.menu)[::-1][0] + sum([2 * price for price in s.menu])


@pytest.mark.slow
def test_a_states_arrays_are_numpy_arrays():
    fields = {
        "menu": [0.2, 0.9, 0.4],
        "counts": [3, 1, 2],
        "work": np.zeros(3),
        "flags": [True, False, False],
    }
    s, rng = State(**{name: np.array(value) for name, value in fields.items()}), np.random.default_rng(1)
    prices = replay(with_steps(numpy_style, **fields), NOBODY, "2:2").prices
    assert prices == pytest.approx([numpy_style(s, rng), numpy_style(s, rng)])


def with_steps(choose, **fields):
    return type("Steps", (Compiled,), {"start": lambda *_: State(**fields), "choose": staticmethod(choose)})


def truncates(s, rng):
    s.total += 0.5
    return 0.5


def restocks(s, rng):
    s.items_left = 9
    return 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "error", "message"),
    [
        (with_steps(lambda s, rng: s.prize, price=0.5), ContractError, "did you mean 'price'"),
        (with_steps(truncates, total=0), ContractError, r"0\.0, not 0"),
        (with_steps(restocks), ContractError, "cannot be set"),
        (with_steps(lambda s, rng: 0.5, name="x"), ContractError, "must be a number or an array"),
        (with_steps(lambda self, s, rng: 0.5), ContractError, "no self"),
        (with_steps(lambda s, rng: -0.5), ContractError, "not -0.5"),
        (with_steps(lambda s, rng: math.nan), ContractError, "not nan"),
        (with_steps(lambda s, rng: s.menu[-3], menu=[0.1, 0.2]), IndexError, "out of bounds"),
        (with_steps(lambda s, rng: s.menu[2], menu=[0.1, 0.2]), IndexError, "out of bounds"),
        (with_steps(lambda s, rng: mean_of(s.table, 5), table=np.ones((2, 2))), IndexError, "out of bounds"),
        (with_steps(lambda s, rng: 1 / s.count, count=0), ZeroDivisionError, "division"),
        (with_steps(lambda s, rng: rng.beta(0, 1)), ValueError, "must be positive"),
    ],
)
def test_a_mistake_in_a_step_is_reported(strategy, error, message):
    with pytest.raises(error, match=message):
        simulate(strategy, "uniform", "5:5")


STEPS = """
    import levels
    from pricearena import Compiled
    from pricearena import State

    class Level(Compiled):
        def start(self, market):
            return State()

        @staticmethod
        def choose(s, rng):
            return levels.price()
"""
PLAY = """
import pricearena, steps
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    revenue = pricearena.simulate(steps.Level, "discrete(values=[1])", "1:1").revenue[0]
print(revenue, bool(compiled.buffer))
"""


def play(desk, prelude=""):
    command = [sys.executable, "-c", prelude + PLAY]
    return subprocess.run(command, env=desk.env, capture_output=True, text=True, check=True).stdout.strip()


@pytest.mark.slow
def test_a_second_process_compiles_nothing_until_a_helper_is_edited(desk):
    desk.write("steps.py", STEPS)
    desk.write("levels.py", "def price(): return 0.25")
    assert [play(desk), play(desk)] == ["0.25 True", "0.25 False"]
    desk.write("levels.py", "def price(): return 0.75")
    assert play(desk) == "0.75 True"


@pytest.mark.slow
def test_it_runs_where_no_cache_folder_is_writable(desk):
    desk.write("steps.py", STEPS)
    desk.write("levels.py", "def price(): return 0.25")
    # Permissions do not bind root, so a file stands in the way of each folder that numba would use.
    desk.write("__pycache__", "")
    desk.env |= {"HOME": str(desk.write("home", "")), "XDG_CACHE_HOME": str(desk.folder / "home")}
    desk.env.pop("NUMBA_CACHE_DIR", None)
    assert [play(desk), play(desk)] == ["0.25 True", "0.25 True"]

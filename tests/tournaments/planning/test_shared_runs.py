"""Two built-in strategies that play exactly alike in a market share their runs there, and nowhere else."""

import json

import pytest

import pricearena
from pricearena_plugins.strategies.curve_tracker import CurveTracker

pytestmark = pytest.mark.slow

PLAIN, SEASONS = "200:20", "market(buyers=60, items=10, seasons=3)"
PERIODS = "market(buyers=200, items=20, periods=5)"
SUBCLASS = """
from pricearena_plugins.strategies.curve_planner import CurvePlanner

class Mine(CurvePlanner):
    def sell(self, market, rng):
        while True:
            yield 0.3
"""


def play(desk, strategy, market, status=0):
    words = ("-s", strategy, "-s", "curve-tracker", "-d", "uniform", "-m", market, "-b", "fluid", "-r", 3)
    return desk.run("run", *words, "--format", "json", status=status)


@pytest.mark.parametrize(
    ("strategy", "market", "played"),
    [
        ("curve-planner", PLAIN, 3),
        ("curve-planner(caution=0)", SEASONS, 3),
        ("curve-planner", PERIODS, 6),
        ("curve-planner(explore=0)", PLAIN, 6),
        ("curve-planner(memory=False)", SEASONS, 6),
        ("mine.py", PLAIN, 6),
    ],
)
def test_a_row_has_the_revenue_that_its_strategy_earns_alone(inline, strategy, market, played):
    inline.write("mine.py", SUBCLASS)
    done = play(inline, strategy, market)
    assert f"Played {played} runs" in done.stderr
    for spec, cell in zip((strategy, "curve-tracker"), json.loads(done.stdout)["cells"], strict=True):
        alone = pricearena.simulate(spec, "uniform", market, replications=3)
        assert cell["revenue"] == pytest.approx(alone.revenue.mean(), rel=1e-12)


def test_a_failure_in_shared_runs_is_reported_for_both(inline, monkeypatch):
    monkeypatch.setattr(CurveTracker, "sell", lambda *_: 1 / 0)
    record = json.loads(play(inline, "curve-planner", PLAIN, status=1).stdout)
    assert [row["label"] for row in record["failures"]] == ["curve-planner", "curve-tracker"]

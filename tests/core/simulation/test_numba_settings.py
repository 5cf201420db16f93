"""numba's environment variables neither break a sound strategy nor remove our checks."""

import subprocess
import sys

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.each_version]

STRAY = """
    import numpy as np, pricearena

    class Stray(pricearena.Compiled):
        def start(self, market):
            return pricearena.State(table=np.zeros((2, 2)), after=np.zeros(100))

        @staticmethod
        def choose(s, rng):
            s.table[2, 0] = 1.0
            return 0.5
"""
CELL = ("-d", "uniform", "-m", "100:10", "-r", 2, "-j", 1)


def test_a_tournament_plays_with_the_compiler_turned_off_and_simulate_names_the_variable(desk):
    desk.env["NUMBA_DISABLE_JIT"] = "1"
    record = desk.json("run", "-s", "fixed(price=0.2)", "-s", "ucb1", *CELL)
    assert [cell["status"] for cell in record["cells"]] == ["ok", "ok"]
    assert record["cells"][0]["revenue"] == pytest.approx(2)
    program = (
        "from pricearena import *; print(benchmark('fluid').revenue(demand('uniform'), Market(1000, 100))); "
        "simulate('ucb1', 'uniform', '10:1')"
    )
    done = subprocess.run([sys.executable, "-c", program], env=desk.env, capture_output=True, text=True)
    assert float(done.stdout) == pytest.approx(90)  # A benchmark needs no compiler.
    assert "InputError: NUMBA_DISABLE_JIT is set" in done.stderr


def test_bounds_are_checked_whatever_the_variable_says(desk):
    desk.write("stray.py", STRAY)
    desk.env["NUMBA_BOUNDSCHECK"] = "0"
    (failure,) = desk.json("run", "-s", "stray.py", *CELL, status=1)["failures"]
    assert "IndexError" in failure["message"]

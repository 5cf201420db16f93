"""A terminal shows that work is going on, even while no task ends."""

import io
import re
import sys

from pricearena_tournaments._workers import progress_bar as bars
from pricearena_tournaments._workers.local import LocalPool


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_it_counts_tasks_and_names_compiling_without_being_updated(desk, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(bars, "_TICK_SECONDS", 0.01)
    monkeypatch.setattr(LocalPool, "compiling", True)
    pool = LocalPool(1)
    with bars.progress_bar("Setting up", pool, shown=True):
        assert "Setting up: step 1 " in screen.getvalue()
        pool.tasks_done = 7
        desk.wait_for(lambda: "step 8 " in screen.getvalue())
        bars.above_the_bar(lambda text: print(text, file=sys.stderr))("Warning")
    assert ", compiling]" in screen.getvalue()
    assert "\rWarning\n" in screen.getvalue()


def test_the_time_left_is_estimated_only_when_nothing_is_compiling(desk, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(bars, "_TICK_SECONDS", 0.01)
    monkeypatch.setattr(LocalPool, "compiling", True)
    with bars.progress_bar("Playing", LocalPool(1), True, 100, " buyers") as bar:
        bar.update(5)
        desk.wait_for(lambda: re.search(r"\[\d\d:\d\d, compiling]", screen.getvalue()))
        monkeypatch.setattr(LocalPool, "compiling", False)
        desk.wait_for(lambda: re.search(r"<\d+:\d\d.* buyers", screen.getvalue().rpartition("\r")[2]))

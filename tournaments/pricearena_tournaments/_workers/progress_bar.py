"""A progress bar whose clock keeps running while the workers set up or compile."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from tqdm import tqdm

from pricearena_tournaments._workers.local import LocalPool
from pricearena_tournaments._workers.task import Pool

_TICK_SECONDS = 0.5
# While the workers compile, the rate of play would promise minutes for a wait of seconds.
_WITHOUT_ESTIMATE = "{l_bar}{bar}| {n_fmt}/{total_fmt} [{elapsed}{postfix}]"


@contextlib.contextmanager
def progress_bar(
    stage: str, pool: Pool, shown: bool, total: float | None = None, unit: str = ""
) -> Iterator[tqdm[NoReturn]]:
    """A bar on a terminal's standard error. Without a `total`, it counts the pool's tasks by itself."""
    style: dict[str, Any] = {"total": total, "unit": unit, "unit_scale": True}
    if total is None:
        style = {"bar_format": "{desc}: step {n} [{elapsed}{postfix}]", "initial": 1}
    finished = threading.Event()
    with tqdm(desc=stage, leave=False, disable=None if shown else True, **style) as bar:

        def tick() -> None:
            while not finished.wait(_TICK_SECONDS):
                if isinstance(pool, LocalPool):
                    compiling = pool.compiling
                    bar.set_postfix_str("compiling" if compiling else "", refresh=False)
                    if total is None:
                        bar.n = pool.tasks_done + 1
                    else:
                        bar.bar_format = _WITHOUT_ESTIMATE if compiling else None
                bar.refresh()

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            finished.set()
            ticker.join()


def above_the_bar(log: Callable[[str], None]) -> Callable[[str], None]:
    """A log whose messages do not run into a bar that is being shown."""

    def write(message: str) -> None:
        with tqdm.external_write_mode(file=sys.stderr):
            log(message)

    return write

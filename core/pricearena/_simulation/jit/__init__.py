"""Compiling with numba: only on first use, and again whenever anything that was compiled in has changed."""

from __future__ import annotations

import contextlib
import functools
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from pricearena._registry.libraries import is_core
from pricearena._simulation.jit.options import INNERMOST

if TYPE_CHECKING:
    from pricearena._simulation.jit.snapshots import Snapshot

__all__ = ["INNERMOST", "Compiler", "jit", "jit_if_enabled", "one_check", "register_callees"]

P = ParamSpec("P")
R = TypeVar("R")


class _Checks(threading.local):
    """Within `one_check`, `period` is a token that a compiler keeps once it has looked for changes."""

    period: object = None


_checks = _Checks()


@contextlib.contextmanager
def one_check() -> Iterator[None]:
    """In this block a `jit` function looks for changes at its first call alone. Elsewhere it does at each."""
    outer, _checks.period = _checks.period, object()
    try:
        yield
    finally:
        _checks.period = outer


class Compiler:
    """Keeps numba's dispatcher for a function in step with the function and all that it reads."""

    def __init__(self, function: Any, check_bounds: bool = False) -> None:
        self.function, self._check_bounds = function, check_bounds
        self._in_core = is_core(function.__module__)
        self._snapshot: Snapshot | None = None
        self._dispatcher: Any = None
        self._period: object = object()

    def __reduce__(self) -> tuple[Any, ...]:
        return Compiler, (self.function, self._check_bounds)

    def current(self) -> Any:
        if self._snapshot is None or not (self._in_core or self._snapshot.is_current()):
            from pricearena._simulation.jit.snapshots import Snapshot

            snapshot = Snapshot(self.function, self._check_bounds)
            self._dispatcher, self._snapshot = snapshot.dispatcher(), snapshot
        return self._dispatcher

    def checked_once(self) -> Any:
        if not (self._in_core and self._snapshot) and self._period is not _checks.period:
            self.current()
            self._period = _checks.period or self._period
        return self._dispatcher


def jit(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function with numba at its first call, along with the plain functions that it calls.

    Unlike ``numba.njit(cache=True)``, this notices an edit to a helper in another file and a change to a
    global that it reads, and works where no cache folder is writable.
    """
    dispatcher = Compiler(function).checked_once

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return dispatcher()(*args, **kwargs)  # type: ignore[no-any-return]

    call.jitted = True  # type: ignore[attr-defined]
    return call


def jit_if_enabled(function: Callable[P, R]) -> Callable[P, R]:
    """`jit`, for a function of the core that also runs as plain Python where NUMBA_DISABLE_JIT is set."""
    compiled = jit(function)

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        import numba

        return (function if numba.config.DISABLE_JIT else compiled)(*args, **kwargs)

    return call


def register_callees(function: Any) -> Callable[..., Any]:
    """A function of the core in the form of an overload, with the plain functions that it calls."""
    from pricearena._simulation.jit.snapshots import Snapshot

    def implementation(*args: Any, **kwargs: Any) -> Any:
        return Snapshot(function, check_bounds=False).copy()

    implementation.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return implementation

"""The private copy of a function that numba compiles, in place of the function itself.

It is made from a snapshot. So the key of the machine code and the machine code come from the same values,
and a changed helper is a new function to numba, which otherwise keeps the first version of each for good.
"""

from __future__ import annotations

import builtins
import functools
import inspect
from collections.abc import Callable
from types import CellType, FunctionType
from typing import Any

import numba
from numba.extending import overload

from pricearena._registry.bytecode import code_words, names_in
from pricearena._registry.digests import digest
from pricearena._simulation.jit.callees import CalleeCompiler
from pricearena._simulation.jit.options import INNERMOST
from pricearena._simulation.jit.support import is_supported

Thaw = Callable[[], Any]

# What numba has been given, by key. Holding each shared object keeps its id its own.
_copies: dict[object, Any] = {}


class Node:
    """One function. `words` describes it and the values that it reads, other than the functions it calls."""

    def __init__(self, function: FunctionType, options: dict[str, Any], signatures: list[Any] | None) -> None:
        self.function, self.options, self.signatures = function, options, signatures
        self.words: list[object] = [code_words(function.__code__), sorted(options.items()), signatures]
        self.callees: list[Node] = []
        self.shared: list[object] = []  # Objects that the copy uses as they are.
        self.cacheable = "objmode" not in names_in(function.__code__)
        self.globals: dict[str, Thaw] = {}
        self.cells: list[Thaw] = []
        self.defaults: Thaw = tuple

    @functools.cached_property
    def own_key(self) -> str:
        return digest(self.words)

    def reached(self) -> dict[Node, int]:
        nodes, order = [self], {self: 0}
        for node in nodes:
            for callee in node.callees:
                if order.setdefault(callee, len(nodes)) == len(nodes):
                    nodes.append(callee)
        return order

    @functools.cached_property
    def key(self) -> str:
        order = self.reached()
        return digest([(node.own_key, [order[callee] for callee in node.callees]) for node in order])[:12]

    def _needs_no_machine_code(self) -> bool:
        """Whether `CalleeCompiler` suits it. numba makes a recursive call through an address."""
        recursive = any(self in callee.reached() for callee in self.callees)
        ordinary = "forceinline" in self.options and self.options.keys() <= {"boundscheck", *INNERMOST}
        generator = inspect.isgeneratorfunction(self.function)
        return is_supported() and self.cacheable and ordinary and not (recursive or generator)

    def copy(self) -> Any:
        """The function to call in this one's place: a dispatcher if it has `signatures`, or an overload."""
        code = self.function.__code__
        shared = [item for node in self.reached() for item in node.shared]
        place = self.key, code.co_filename, code.co_firstlineno, *map(id, shared)
        if place in _copies:
            return _copies[place][0]
        scope = {"__builtins__": vars(builtins)}
        cells = tuple(CellType() for _ in self.cells)
        plain = FunctionType(code, scope, self.function.__name__, self.defaults(), cells)
        plain.__kwdefaults__ = self.function.__kwdefaults__
        # Cached code names its module and its symbols, and two versions must never share a symbol.
        plain.__module__ = __name__ if self.cacheable else None  # type: ignore[assignment]
        plain.__qualname__ = f"{self.function.__qualname__}_{self.key}"
        made: Any
        if self.signatures is not None:
            made = numba.jit(**self.options)(plain)
        elif self._needs_no_machine_code():
            made = _overloaded(plain, self.options | {"pipeline_class": CalleeCompiler})
        else:
            made = _overloaded(plain, self.options)
        _copies[place] = made, shared
        try:
            scope |= {name: thaw() for name, thaw in self.globals.items()}
            for cell, thaw in zip(cells, self.cells, strict=True):
                cell.cell_contents = thaw()
            for signature in self.signatures or ():
                made.compile(signature)
        except BaseException:
            del _copies[place]
            raise
        if self.signatures:
            made.disable_compile()
        return made


def _overloaded(function: FunctionType, options: dict[str, Any]) -> FunctionType:
    def implementation(*args: Any, **kwargs: Any) -> Any:
        return function

    implementation.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    overload(function, jit_options={"no_cfunc_wrapper": True} | options, strict=False)(implementation)
    return function

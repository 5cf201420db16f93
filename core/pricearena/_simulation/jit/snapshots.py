"""A function as numba would freeze it: its bytecode, and the values of all that it reads."""

from __future__ import annotations

import enum
import functools
import hashlib
import inspect
import operator
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

from pricearena._model.errors import ContractError
from pricearena._registry.bytecode import globals_read, names_in
from pricearena._registry.digests import digest
from pricearena._registry.libraries import is_core, is_importable, is_library, is_ours
from pricearena._simulation.jit import extensions, options, support
from pricearena._simulation.jit.cache import DiskCache, class_words
from pricearena._simulation.jit.copies import Node, Thaw

_MISSING = object()
_PLAIN = (type(None), int, float, complex, str, bytes, range, slice)
_CONSTANTS = (*_PLAIN, np.generic, np.dtype, numba.types.Type)
_MEMOISED = type(functools.cache(len))

# The key under which numba first compiled each extension. Holding the object keeps its id its own.
_extensions: dict[int, tuple[object, str]] = {}


class Snapshot:
    def __init__(self, function: FunctionType, check_bounds: bool) -> None:
        support.check_compiler_enabled()
        support.check_internals()
        self._check_bounds = check_bounds
        self._nodes: dict[int, Node] = {}
        self._readers: list[Thaw] = []
        self._seen: list[object] = []
        self._arrays: list[tuple[Any, object]] = []
        self._extensions: list[tuple[Any, list[Node]]] = []
        self._root = self._node(function, options.outermost(check_bounds), [])
        for extension, nodes in self._extensions:
            key = digest([node.key for node in nodes])
            if _extensions.setdefault(id(extension), (extension, key))[1] != key:
                name = getattr(extension, "__name__", extension)
                raise ContractError(
                    f"something that {name} reads has changed since numba compiled it, and numba cannot "
                    f"compile it again: define {name} anew, or make it a plain function"
                )

    def is_current(self) -> bool:
        """Whether a new snapshot would be this one. It costs about 50 ns for each name that is read."""
        return all(map(operator.is_, map(operator.call, self._readers), self._seen)) and all(
            _contents(array) == contents for array, contents in self._arrays
        )

    def copy(self) -> Any:
        """The copy as a plain function."""
        dispatcher = self._root.copy()
        return getattr(dispatcher, "py_func", dispatcher)

    def dispatcher(self) -> Any:
        root = self._root
        dispatcher = root.copy()
        ours = is_ours(root.function.__module__)
        if all(node.cacheable for node in root.reached()) and (ours or not extensions.numba_is_extended()):
            DiskCache.attach(dispatcher, root.function, root.key)
        return dispatcher

    def _watch(self, read: Callable[..., Any], *arguments: object) -> Any:
        self._readers.append(functools.partial(read, *arguments))
        self._seen.append(self._readers[-1]())
        return self._seen[-1]

    def _node(self, function: FunctionType, options: dict[str, Any], signatures: list[Any] | None) -> Node:
        node = Node(function, options, signatures)
        self._read(node)
        return node

    def _read(self, node: Node) -> None:
        function = node.function
        code = self._watch(getattr, function, "__code__")
        names = names_in(code)
        for name, whole in globals_read(code).items():
            if (value := self._watch(function.__globals__.get, name, _MISSING)) is not _MISSING:
                node.words.append(name)
                node.globals[name] = self._freeze(node, value, names, whole)
        for cell in function.__closure__ or ():
            node.cells.append(self._freeze(node, self._watch(getattr, cell, "cell_contents"), names, True))
        node.defaults = self._freeze(node, self._watch(getattr, function, "__defaults__"), names, True)
        self._freeze(node, tuple((function.__kwdefaults__ or {}).items()), names, True)

    def _freeze(self, node: Node, value: Any, names: list[str], whole: bool = False) -> Thaw:
        """Describe a value in the node's words, and return a way to get what stands for it in the copy."""
        if isinstance(value, (np.ndarray, np.void)) and not value.dtype.hasobject:
            frozen = value.copy(order="K")
            self._arrays.append((value, contents := _contents(frozen)))
            node.words.append(
                (*contents[:2], frozen.flags.f_contiguous, hashlib.sha256(contents[2]).digest())
            )
            return lambda: frozen
        if isinstance(value, enum.Enum):
            self._freeze(node, type(value), names)
            node.words.append(value.name)
        elif isinstance(value, _CONSTANTS):
            exact = value.tobytes() if isinstance(value, np.generic) else None
            node.words.append((type(value).__name__, value, exact))
        elif isinstance(value, tuple):
            node.words.append(len(value))
            self._freeze(node, type(value), names)
            items = [self._freeze(node, item, names) for item in value]
            return lambda: tuple.__new__(type(value), [item() for item in items])
        elif isinstance(value, ModuleType) and not _is_numbas(value.__name__):
            return self._module(node, value, names, whole)
        elif callee := self._callee(value):
            node.words.append("callee")
            node.callees.append(callee)
            return callee.copy
        else:
            self._share(node, value)
        return lambda: value

    def _module(self, node: Node, module: ModuleType, names: list[str], whole: bool) -> Thaw:
        """A module stands for the attributes that the code names, and all its data if it is handed on."""
        scope = vars(module)
        data = [name for name in scope if whole and isinstance(scope[name], (*_CONSTANTS, tuple, np.ndarray))]
        members = {}
        for name in dict.fromkeys([*names, *(name for name in data if not name.startswith("__"))]):
            value = self._watch(scope.get, name, _MISSING)
            if value is _MISSING and "__getattr__" in scope:
                value = getattr(module, name, _MISSING)
            if value is not _MISSING:
                node.words.append(name)
                # Modules import each other in circles, and no code goes round one.
                inner = [other for other in names if other != name or not isinstance(value, ModuleType)]
                same = isinstance(value, ModuleType) and value.__name__.startswith(f"{module.__name__}.")
                members[name] = self._freeze(node, value, names if same else inner)
        node.words.append("end")

        def thaw() -> ModuleType:
            copy = ModuleType(module.__name__)
            vars(copy).update({name: member() for name, member in members.items()})
            return copy

        return thaw

    def _callee(self, value: Any) -> Node | None:
        if id(value) in self._nodes:
            return self._nodes[id(value)]
        function, signatures = value, None
        if isinstance(value, Dispatcher):
            function, chosen = value.py_func, {**value.targetoptions, "locals": value.locals}
            signatures = [] if value._can_compile else list(value.nopython_signatures)  # type: ignore[attr-defined]
        else:
            while isinstance(function, _MEMOISED) or (
                inspect.isfunction(function) and "jitted" in vars(function)
            ):
                function = function.__wrapped__  # type: ignore[union-attr]
            if not inspect.isfunction(function) or _is_numbas(function.__module__):
                return None
            jitable = extensions.jitable_options(function)
            if jitable is None and extensions.python_behind(function):
                return None
            chosen = options.callee(function.__module__, self._check_bounds) if jitable is None else jitable
        node = self._nodes[id(value)] = Node(function, chosen, signatures)
        self._read(node)
        return node

    def _share(self, node: Node, value: Any) -> None:
        """Describe a value that cannot be copied. If no description is safe, turn the disk cache off."""
        module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        if isinstance(value, np.ufunc) and getattr(np, str(name), None) is value:
            module = "numpy"
        behind = [] if is_library(module) else extensions.python_behind(value)
        if name and is_library(module) and not (isinstance(value, type) and is_core(module)):
            owner = getattr(value, "__self__", None)
            node.words.append((module, name, type(owner).__name__))
        elif behind:
            nodes = [self._node(function, {}, None) for function in behind]
            self._extensions.append((value, nodes))
            node.callees += nodes
            node.shared.append(value)
            node.words.append(name)
            node.cacheable &= type(value).__name__ == "_Intrinsic"
        elif isinstance(value, type) and is_importable(value):
            node.shared.append(value)
            node.words.append(class_words(value))
        else:
            node.shared.append(value)
            node.words.append(id(value))
            node.cacheable = False


def _is_numbas(module: object) -> bool:
    """Whether numba has its own version of whatever it can compile of this module."""
    return is_library(module) and not is_core(module)


def _contents(array: Any) -> tuple[Any, Any, bytes]:
    return array.dtype, array.shape, array.tobytes()

"""From a spec to the object that it names."""

from __future__ import annotations

import contextvars
import copy
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from pricearena._model.errors import InputError, suggest
from pricearena._model.protocols import Benchmark, Demand, Strategy
from pricearena._registry.copies import BuiltOnce, copier
from pricearena._registry.entries import Entry, Registry
from pricearena._registry.hooks import PROJECT
from pricearena._registry.plugins import (
    METHODS,
    Kind,
    forget_edited_files,
    load_classes,
    warn_of_edited_modules,
)
from pricearena._registry.reads import noting_reads
from pricearena._registry.specs import Spec, parse_spec

_SIMPLE_TYPES = {
    "float": (int, float),
    "int": (int, float),
    "str": (str,),
    "bool": (bool,),
    "None": (type(None),),
}
_TYPE_WORDS = {"float": "a number", "int": "a whole number", "str": "a string", "bool": "True or False"}

_builder: contextvars.ContextVar[Builder | None] = contextvars.ContextVar("builder", default=None)
_pinned = False


@attrs.define
class Builder:
    """Builds a component and those nested in it, and notes all of them and the files that they name."""

    registry: Registry
    folder: Path
    parts: list[tuple[Entry, Any]] = attrs.Factory(list)
    files: list[Path] = attrs.Factory(list)

    def named(self, kind: Kind, spec: Spec) -> Callable[[], Any]:
        entry, *others = self.registry.find(kind, spec.name, self.folder)
        if others:
            raise InputError(
                f"{spec.name} defines more than one {kind}: name one, as in {spec.name}:{entry.name}"
            )
        return self.construct(entry, spec)

    def construct(self, entry: Entry, spec: Spec) -> Callable[[], Any]:
        """Build the component once, to check its arguments, and return a way to build it again."""
        cls, arguments = load_classes(entry.plugin)[entry.kind, entry.name], spec.arguments
        check_names(entry, spec)
        _check_types(entry, spec, arguments)
        if isinstance(arguments.get("path"), str):
            self.files.append(self.folder / Path(arguments["path"]).expanduser())
            arguments["path"] = str(self.files[-1])
        token = _builder.set(self)
        try:
            with noting_reads(cls.__module__):
                self.parts.append((entry, first := cls(**arguments)))
        except (ValueError, TypeError, OSError) as error:
            if not arguments and not isinstance(error, InputError):
                raise  # The user gave nothing, so the fault is the plugin's.
            reason = error.args[0] if error.args and isinstance(error.args[0], str) else error
            raise InputError(f"{spec!s:.300}: {reason}") from None
        finally:
            _builder.reset(token)
        if isinstance(first, BuiltOnce):
            return copier(first)
        return functools.partial(self._again, cls, arguments, [first])

    def _again(self, cls: type, arguments: dict[str, Any], unused: list[Any]) -> Any:
        if unused:
            return unused.pop()
        token = _builder.set(Builder(self.registry, self.folder))
        try:
            return cls(**arguments)
        finally:
            _builder.reset(token)


def check_names(entry: Entry, spec: Spec) -> None:
    parameters, given = dict(entry.parameters), dict(spec.literals)
    takes_any = any(name.startswith("**") for name in parameters)
    for name in given:
        if name not in parameters and not takes_any:
            raise InputError(f"{spec.name} has no parameter {name!r}; {suggest(name, parameters)}")
    for name, default in parameters.items():
        if default is None and name not in given and not name.startswith("**"):
            raise InputError(f"{spec.name} needs the parameter {name!r}, as in {spec.name}({name}=...)")


def _check_types(entry: Entry, spec: Spec, arguments: dict[str, Any]) -> None:
    """Refuse an argument that plainly contradicts a simple annotation, before it fails in play."""
    defaults = dict(entry.parameters)
    for name, allowed in entry.annotations:
        if name not in arguments or not set(allowed) <= _SIMPLE_TYPES.keys():
            continue
        value = arguments[name]
        if not any(type(value) in _SIMPLE_TYPES[word] for word in allowed) and repr(value) != defaults[name]:
            expected = " or ".join(_TYPE_WORDS.get(word, word) for word in allowed)
            raise InputError(f"{spec}: {name} must be {expected}, not {value!r}")


@functools.cache
def _installed() -> Registry:
    return Registry.installed()


def build(kind: Kind, spec: str) -> Any:
    return _named(kind, spec)()


def _named(kind: Kind, spec: str) -> Callable[[], Any]:
    if outer := _builder.get():
        return outer.named(kind, parse_spec(spec))
    if not _pinned:
        forget_edited_files()
    builder = Builder(_installed(), Path())
    make = builder.named(kind, parse_spec(spec))
    if not _pinned:
        warn_of_edited_modules(
            [type(part) for entry, part in builder.parts if entry.plugin.distribution != PROJECT]
        )
    return make


def pin_files() -> None:
    """Keep every plugin file as this process first imports it. A worker must, for one tournament."""
    global _pinned
    _pinned = True


def strategy(spec: str) -> Strategy:
    """The strategy that a spec names."""
    return build("strategy", spec)  # type: ignore[no-any-return]


def demand(spec: str) -> Demand:
    """The demand that a spec names. A demand whose parameter is a spec calls this in its constructor."""
    return build("demand", spec)  # type: ignore[no-any-return]


def benchmark(spec: str) -> Benchmark:
    """The benchmark that a spec names."""
    return build("benchmark", spec)  # type: ignore[no-any-return]


def family(spec: str) -> Any:
    """The family of instances that a spec names."""
    return build("family", spec)


def maker(kind: Kind, component: Any) -> Callable[[], Any]:
    """A way to get a fresh component from a spec, a class or an instance."""
    if isinstance(component, str):
        make = _named(kind, component)
        if kind == "strategy":
            return make
        component = make()
    if not callable(getattr(component, METHODS[kind], None)):
        raise InputError(f"{component!r} is no {kind}: it has no method {METHODS[kind]}")
    if isinstance(component, type):
        if not issubclass(component, BuiltOnce):
            return component
        once = functools.cache(lambda: copier(component()))
        return lambda: once()()
    if kind != "strategy":
        return lambda: component
    return (
        copier(component) if isinstance(component, BuiltOnce) else functools.partial(copy.deepcopy, component)
    )

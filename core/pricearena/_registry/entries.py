"""What the plugins offer, as plain data: a process can hold the registry without importing any plugin."""

from __future__ import annotations

import functools
import inspect
import pickle
import re
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import attrs

from pricearena._model.errors import ContractError, InputError, describe, is_framework, suggest
from pricearena._registry.annotations import lenient_signature
from pricearena._registry.hooks import PROJECT
from pricearena._registry.libraries import without_packages
from pricearena._registry.plugins import PLURALS, Kind, Plugin, installed_plugins, load_classes

# The built-ins of release 0.1.0. Any other built-in yields its name to a third party's plugin of that name,
# which may have had it first.
FIRST_RELEASE_NAMES = {
    "strategy": "capped-ucb capped-ucb-tuned curve-learner descending-prices explore-then-commit fixed "
    "primal-dual shrinking-intervals thompson ts-fixed ts-update ucb-lp ucb1",
    "demand": "beta discrete equal-revenue exponential lognormal mixture needle normal offers pareto scipy "
    "survey thinned uniform valuations",
    "benchmark": "fixed-price fluid myerson online-optimum",
}


@attrs.frozen
class Entry:
    """A component on offer.

    `parameters` pairs each name with its default's repr, or None if it has none. `origin` is the module and
    the name of its class. `annotations` pairs each name with the alternatives of its annotation.
    """

    kind: Kind
    name: str
    plugin: Plugin
    description: str
    parameters: tuple[tuple[str, str | None], ...]
    origin: tuple[str, str] = ("", "")
    annotations: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def needs_arguments(self) -> bool:
        return any(default is None for name, default in self.parameters if not name.startswith("**"))

    @property
    def yields_its_name(self) -> bool:
        released = FIRST_RELEASE_NAMES.get(self.kind, "").split()
        return self.plugin.distribution == PROJECT and self.name not in released


@attrs.frozen
class Broken:
    """A plugin that would not load."""

    plugin: Plugin
    reason: str

    def __str__(self) -> str:
        where = f" ({self.plugin.target})" if self.plugin.distribution else ""
        return f"the plugin {self.plugin}{where} is broken: {self.reason}"


Survey = Callable[[Plugin], list[Entry] | Broken]


def survey(plugin: Plugin) -> list[Entry] | Broken:
    """Import a plugin, and describe what it offers or why it cannot."""
    try:
        return [_entry(kind, name, plugin, cls) for (kind, name), cls in load_classes(plugin).items()]
    except ContractError as error:
        return Broken(plugin, " ".join(str(error).split()))
    except (Exception, SystemExit) as error:
        own = [
            frame for frame in traceback.extract_tb(error.__traceback__) if not is_framework(frame.filename)
        ]
        where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
        return Broken(plugin, without_packages(" ".join(describe(error).split())) + where)


def _entry(kind: Kind, name: str, plugin: Plugin, cls: type) -> Entry:
    description, origin = inspect.cleandoc(cls.__doc__ or ""), (cls.__module__, cls.__qualname__)
    signature = _signature(cls)
    annotations = tuple((key, _alternatives(parameter.annotation)) for key, parameter in signature.items())
    return Entry(kind, name, plugin, description, _parameters(cls, signature), origin, annotations)


def _alternatives(annotation: object) -> tuple[str, ...]:
    return tuple(re.split(r"\s*\|\s*", annotation.__name__ if type(annotation) is type else str(annotation)))


def _signature(cls: type) -> dict[str, inspect.Parameter]:
    """The constructor's parameters. One that takes any keyword is named with its two stars."""
    parameters = lenient_signature(cls).parameters.values()
    return {
        f"**{parameter.name}" if parameter.kind is parameter.VAR_KEYWORD else parameter.name: parameter
        for parameter in parameters
        if parameter.kind is not parameter.VAR_POSITIONAL
    }


def _parameters(cls: type, signature: dict[str, inspect.Parameter]) -> tuple[tuple[str, str | None], ...]:
    defaults = {name: parameter.default for name, parameter in signature.items()}
    for field in attrs.fields(cls) if attrs.has(cls) else ():
        if defaults.get(field.alias) is attrs.NOTHING:
            defaults[field.alias] = ... if field.default.takes_self else field.default.factory()
    return tuple(
        (name, None if default is inspect.Parameter.empty else "..." if default is ... else repr(default))
        for name, default in defaults.items()
    )


@attrs.frozen
class Registry:
    entries: tuple[Entry, ...]
    broken: tuple[Broken, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        """The registry travels with every task, so each process converts it only once."""
        return _unpickled, (self._pickled,)

    @functools.cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.entries, self.broken))

    @classmethod
    def installed(cls, survey: Survey = survey) -> Registry:
        surveys = [survey(plugin) for plugin in installed_plugins()]
        entries = [entry for found in surveys if not isinstance(found, Broken) for entry in found]
        broken = [found for found in surveys if isinstance(found, Broken)]
        return cls(tuple(sorted(entries, key=lambda entry: entry.name)), tuple(broken))

    def find(self, kind: Kind, name: str, folder: Path, survey: Survey = survey) -> list[Entry]:
        """The component called NAME, DISTRIBUTION:NAME or FILE.py:NAME, or all of this kind in FILE.py."""
        origin, _, short = (name, "", "") if name.endswith(".py") else name.rpartition(":")
        if origin.endswith(".py"):
            return _find_in_file(kind, short, folder / origin, survey)
        offered = [entry for entry in self.entries if entry.kind == kind]
        found = (
            [entry for entry in offered if (entry.plugin.distribution, entry.name) == (origin, short)]
            if origin
            else self._claimants(kind, short)
        )
        if len(found) > 1:
            raise InputError(self.clash(found))
        if not found:
            other = [entry.kind for entry in self.entries if entry.name == name]
            hint = f"that is a {other[0]}" if other else suggest(short, {entry.name for entry in offered})
            if suspects := ", ".join(str(broken.plugin) for broken in self.broken):
                hint += f" (It may be in a broken plugin: {suspects}.)"
            raise InputError(f"unknown {kind} {name!r}; {hint}")
        return found

    def _claimants(self, kind: Kind, name: str) -> list[Entry]:
        """The entries that a bare name can mean."""
        named = [entry for entry in self.entries if entry.name == name and entry.kind == kind]
        return [entry for entry in named if not entry.yields_its_name] or named

    def namesakes(self, entry: Entry) -> list[Entry]:
        """This entry, and those whose names clash with its own."""
        claimants = self._claimants(entry.kind, entry.name)
        return claimants if entry in claimants else [entry]

    def spelling(self, entry: Entry) -> str:
        """The shortest name that means this entry alone."""
        alone = self._claimants(entry.kind, entry.name) == [entry]
        return entry.name if alone else f"{entry.plugin.distribution}:{entry.name}"

    def clash(self, namesakes: Iterable[Entry]) -> str:
        first, *_ = entries = list(namesakes)
        return (
            f"the {first.kind} name {first.name!r} is a duplicate, offered by "
            f"{' and '.join(str(entry.plugin) for entry in entries)}; "
            f"uninstall one, or write {' or '.join(map(self.spelling, entries))}"
        )


@functools.lru_cache(maxsize=4)
def _unpickled(pickled: bytes) -> Registry:
    return Registry(*pickle.loads(pickled))


def offered_by_file(path: Path, survey: Survey) -> list[Entry]:
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    surveyed = survey(Plugin(str(path.resolve())))
    if isinstance(surveyed, Broken):
        raise InputError(str(surveyed))
    return surveyed


def _find_in_file(kind: Kind, name: str, path: Path, survey: Survey) -> list[Entry]:
    offered = [entry for entry in offered_by_file(path, survey) if entry.kind == kind]
    if not offered:
        raise InputError(f"{path.name} defines no {PLURALS[kind]}")
    if found := [entry for entry in offered if name in ("", entry.name)]:
        return found
    raise InputError(
        f"{path.name} has no {kind} {name!r}; {suggest(name, [entry.name for entry in offered])}"
    )

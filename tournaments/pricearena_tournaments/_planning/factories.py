"""A component in a form that can travel to a worker, and what the worker finds out by building it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from pricearena import Evidence, Market
from pricearena._internal import (
    Builder,
    Entry,
    Kind,
    LiveState,
    Plugin,
    Registry,
    Spec,
    code_digest,
    digest,
    file_digest,
    live_state,
    maker,
    noting_reads,
    rewrite_paths,
)
from pricearena_tournaments._planning.pickling import PickledObject

# A family builds thousands of demands from a dozen classes.
_built_in_code = functools.cache(code_digest)


@attrs.frozen(kw_only=True)
class Provenance:
    """What a component was built from.

    `code` is a digest of its source. `key` also covers its plugin, parameters and data, and every worker
    must find the same `key`. `live` is what one worker had in memory, and is None for a built-in. All three
    cover any components nested in it. `alone` says that there are none.

    `compiled` says that it is a `Compiled` strategy. `plays_as` names, for some markets, another built-in
    strategy whose runs there are exactly this one's.
    """

    code: str
    key: str
    live: LiveState | None
    plugins: tuple[Plugin, ...]
    files: tuple[tuple[Path, str], ...]
    citations: tuple[str, ...]
    evidence: tuple[Evidence, ...]
    alone: bool
    module: str
    compiled: bool = False
    plays_as: dict[Market, str] = attrs.field(factory=dict, eq=False)


@attrs.frozen(kw_only=True, eq=False)
class SpecFactory:
    """A component that a spec names."""

    kind: Kind
    label: str
    spec: Spec
    entry: Entry
    folder: Path
    registry: Registry

    def build(self) -> tuple[Callable[[], Any], Provenance]:
        """A function that gives a fresh component, and that component's provenance."""
        builder = Builder(self.registry, self.folder)
        make = builder.construct(self.entry, self.spec)
        parts = [part for _, part in reversed(builder.parts)]
        plugins = tuple(dict.fromkeys(entry.plugin for entry, _ in reversed(builder.parts)))
        contents = [(file, file_digest(file)) for file in builder.files if file.is_file()]
        built_in = all(plugin.distribution == "pricearena" for plugin in plugins)
        # A default gives the same key whether it is spelt out or not.
        defaults = dict(self.entry.parameters)
        arguments = [
            f"{key}={value!r}"
            for key, value in self.spec.arguments.items()
            if repr(value) != defaults.get(key)
        ]
        paths = list(map(str, builder.files))
        if built_in:  # Its key includes a data file's content but not its path.
            arguments, paths = [rewrite_paths(text, lambda _: "") for text in arguments], []
        # Our own version is left out, so that an upgrade keeps the runs of built-ins that it did not change.
        origins = [
            (entry.name, None if entry.plugin.distribution == "pricearena" else entry.plugin)
            for entry, _ in builder.parts
        ]
        classes = list(map(type, parts))
        code = digest(*map(_built_in_code, classes)) if built_in else code_digest(*classes)
        return make, _provenance(
            parts,
            code=code,
            key=digest(code, origins, sorted(arguments), [sha for _, sha in contents], paths),
            live=None if built_in else live_state(*parts),
            plugins=plugins,
            files=tuple(dict.fromkeys(contents)),
        )


@attrs.frozen(kw_only=True, eq=False)
class ObjectFactory:
    """A class or an instance from the caller's own Python session."""

    kind: Kind
    label: str
    pickled: PickledObject

    def build(self) -> tuple[Callable[[], Any], Provenance]:
        with noting_reads(self.pickled.module):
            make = maker(self.kind, self.pickled.load(self.label))
            made = make()
        code, key = self.pickled.code, self.pickled.live.key
        return make, _provenance([made], code=code, key=key, live=live_state(made), plugins=(), files=())


Factory = SpecFactory | ObjectFactory


def _provenance(parts: list[Any], **known: Any) -> Provenance:
    citations = (getattr(part, "citation", None) for part in parts)
    evidence = (getattr(part, "evidence", None) for part in parts)
    return Provenance(
        citations=tuple(
            dict.fromkeys(citation.strip() for citation in citations if isinstance(citation, str))
        ),
        evidence=tuple(item for item in evidence if isinstance(item, Evidence)),
        alone=len(parts) == 1,
        module=type(parts[0]).__module__,
        **known,
    )

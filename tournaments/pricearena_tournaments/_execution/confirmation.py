"""Making sure, inside a worker, that its code is the code under which results will be stored."""

from __future__ import annotations

import functools
import importlib.metadata
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from pricearena import InputError
from pricearena._internal import SIMULATOR_VERSION, describe
from pricearena_tournaments._planning.factories import Factory, SpecFactory
from pricearena_tournaments._planning.inspection import build_in_worker
from pricearena_tournaments._workers.reuse import tournament_cache


@functools.cache
def _release() -> tuple[str, int]:
    return importlib.metadata.version("pricearena"), SIMULATOR_VERSION


@attrs.frozen
class Expected:
    """The code under which results will be stored. A worker with any other must not play."""

    key: str
    release: tuple[str, int] = attrs.Factory(_release)


_confirmed: dict[Expected, Callable[[], Any]] = tournament_cache()
_versions: dict[str, list[str]] = tournament_cache()


def confirmed_maker(factory: Factory, expected: Expected) -> Callable[[], Any]:
    confirm(factory, expected)
    return _confirmed[expected]


def confirm(factory: Factory, expected: Expected) -> None:
    if expected in _confirmed:
        return
    if _release() != expected.release:
        raise InputError("a worker has another version of pricearena than this tournament started with")
    if isinstance(factory, SpecFactory):
        _confirm_plugin(factory)
    try:
        make, provenance = build_in_worker(factory)
    except ImportError as error:
        raise InputError(f"a worker cannot load {factory.label}: {describe(error)}") from None
    if provenance.key != expected.key:
        raise InputError(f"a worker has other code for {factory.label} than this tournament started with")
    _confirmed[expected] = make


def _confirm_plugin(factory: SpecFactory) -> None:
    plugin = factory.entry.plugin
    if plugin.distribution:
        found = _installed_versions(plugin.distribution)
    else:
        found = [str(plugin.version)] if Path(plugin.target).is_file() else []
    if not found:
        raise InputError(f"a worker lacks the plugin {plugin}, which provides {factory.label}")
    if found[0] != str(plugin.version):
        raise InputError(
            f"a worker has version {found[0]} of the plugin {plugin}, which provides {factory.label}"
        )


def _installed_versions(distribution: str) -> list[str]:
    if distribution not in _versions:
        _versions[distribution] = [
            item.version for item in importlib.metadata.distributions(name=distribution)
        ]
    return _versions[distribution]

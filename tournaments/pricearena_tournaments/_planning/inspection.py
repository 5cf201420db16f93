"""Building each component once, inside a worker, so that bad input shows before any play."""

from __future__ import annotations

import functools
import pickle
from collections.abc import Callable
from typing import Any

import attrs

from pricearena import Compiled, InputError, Market
from pricearena._internal import Buyers, load_classes
from pricearena_tournaments._planning.factories import Factory, Provenance, SpecFactory
from pricearena_tournaments._planning.pickling import dumps
from pricearena_tournaments._workers import reuse, serve


@attrs.frozen(eq=False)
class PickledDemand:
    """A demand built once for every task that needs it. One that cannot be pickled is built again."""

    factory: Factory
    pickled: bytes | None

    @functools.cached_property
    def demand(self) -> Any:
        if self.pickled is None:
            return build_in_worker(self.factory)[0]()
        try:
            return pickle.loads(self.pickled)
        except Exception:
            return build_in_worker(self.factory)[0]()


_strategies: dict[object, tuple[Callable[[], Any], Provenance]] = reuse.tournament_cache()


def build_in_worker(factory: Factory) -> tuple[Callable[[], Any], Provenance]:
    """A strategy is built once in each worker, since it may load a large model."""
    if factory.kind != "strategy":
        return _build(factory)
    named = isinstance(factory, SpecFactory)
    key = (factory.entry, factory.spec, factory.folder) if named else factory.pickled.live.key  # type: ignore[union-attr]
    if key not in _strategies:
        _strategies[key] = _build(factory)
    return _strategies[key]


def _build(factory: Factory) -> tuple[Callable[[], Any], Provenance]:
    with serve.untimed():  # Importing is not part of a run, and the survey has already timed it.
        if isinstance(factory, SpecFactory):
            load_classes(factory.entry.plugin)
        else:
            factory.pickled.load(factory.label)
    make, provenance = factory.build()
    if provenance.live:
        reuse.watch(provenance.live)
    return make, provenance


def labelling_errors(label: str, action: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return action(*arguments)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(label) else f"{label:.300}: {error}") from None


def inspect(factory: Factory, markets: tuple[Market, ...]) -> Provenance:
    """Build a strategy or a benchmark, so that bad input shows before any play."""
    make, provenance = build_in_worker(factory)
    if isinstance(component := make(), Compiled):
        for market in markets:
            labelling_errors(f"{factory.label} in the market {market}", component.start, market)
        provenance = attrs.evolve(provenance, compiled=True)
    # A plugin's subclass inherits this method, but need not play as its parent does.
    if provenance.live is None and (plays_as := getattr(component, "_plays_as", None)):
        return attrs.evolve(provenance, plays_as={one: name for one in markets if (name := plays_as(one))})
    return provenance


def inspect_demand(factory: Factory) -> tuple[Provenance, Buyers, PickledDemand]:
    make, provenance = build_in_worker(factory)
    demand = make()
    buyers = labelling_errors(factory.label, Buyers.of, demand)
    try:
        pickled = dumps(demand)
    except Exception:
        pickled = None
    return provenance, buyers, PickledDemand(factory, pickled)

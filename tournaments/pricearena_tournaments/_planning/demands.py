"""Building each demand once, and checking it against the markets in which it is to be sold."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from pricearena import Arrivals, Market
from pricearena._internal import Buyers, arrivals_of, digest, fit_market, max_price
from pricearena_tournaments._planning.batches import map_in_batches
from pricearena_tournaments._planning.components import Built, BuiltDemand, Failed, is_built_in
from pricearena_tournaments._planning.factories import Factory, Provenance
from pricearena_tournaments._planning.inspection import (
    PickledDemand,
    build_in_worker,
    inspect_demand,
    labelling_errors,
)
from pricearena_tournaments._workers import serve
from pricearena_tournaments._workers.task import Failure, Payload, Pool

_MAX_SENT_BYTES = 64 * 2**20


@attrs.frozen(eq=False)
class DeferredBuyers:
    """Stands for a demand's table of buyers, which the worker that plays is to make.

    The tables of a family's hundreds of demands, or of a thousand phases, are too large to hold and send.
    `key` is the provenance's.
    """

    factory: Factory
    key: str


def build_demands(
    factories: Sequence[Factory], pool: Pool, seconds: float, *, defer: bool
) -> dict[Factory, BuiltDemand | Failed]:
    """With `defer`, a built-in demand is not tabulated yet: any worker has its code, and it cannot fail."""
    built: dict[Factory, BuiltDemand | Failed] = {}
    if defer:
        outlines = map_in_batches(pool, _outline, [(factory,) for factory in factories], seconds)
        for factory, outline in zip(factories, outlines, strict=True):
            if isinstance(outline, Failure):
                built[factory] = Failed(factory, outline)
            elif is_built_in(Built(factory, outline[0])):
                built[factory] = _deferred(factory, *outline)
    others = [factory for factory in factories if factory not in built]
    inspections = map_in_batches(pool, _inspect, [(factory,) for factory in others], seconds)
    for factory, found in zip(others, inspections, strict=True):
        if isinstance(found, Failure):
            built[factory] = Failed(factory, found)
            continue
        provenance, buyers, table, pickled = found
        sent = buyers if len(buyers.segments) else DeferredBuyers(factory, provenance.key)
        payloads = Payload(table, sent), Payload(provenance.key + table, pickled)
        stream = digest(repr(buyers.signature))[:12]
        built[factory] = BuiltDemand(
            factory, provenance, *payloads, buyers.max_price, stream, buyers.arrivals
        )
    return built


def complete_market(demand: BuiltDemand | Failed, market: Market) -> Market:
    """The market as a strategy will see it. One that does not suit the demand is refused."""
    if isinstance(demand, Failed):
        return market
    return labelling_errors(demand.label, fit_market, market, demand.max_price, demand.arrivals)  # type: ignore[no-any-return]


def _inspect(factory: Factory) -> tuple[Provenance, Buyers, str, PickledDemand]:
    """The buyers come with their digest. A table that is too large to copy between processes is left out."""
    serve.leave_compiling_untimed()
    provenance, buyers, pickled = inspect_demand(factory)
    table = buyers.digest()
    if buyers.segments.nbytes > _MAX_SENT_BYTES:
        buyers = attrs.evolve(buyers, segments=buyers.segments[:0].copy())
    return provenance, buyers, table, pickled


def _outline(factory: Factory) -> tuple[Provenance, float, Arrivals | None]:
    make, provenance = build_in_worker(factory)
    demand = make()
    return provenance, labelling_errors(factory.label, max_price, demand), arrivals_of(demand)


def _deferred(
    factory: Factory, provenance: Provenance, money: float, arrivals: Arrivals | None
) -> BuiltDemand:
    buyers = Payload(f"buyers {provenance.key}", DeferredBuyers(factory, provenance.key))
    pickled = Payload(provenance.key, PickledDemand(factory, None))
    return BuiltDemand(factory, provenance, buyers, pickled, money, None, arrivals)

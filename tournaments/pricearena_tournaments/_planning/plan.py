"""The plan: a definition with its instances drawn, and every component built once or found to fail."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import attrs

from pricearena import InputError, Market
from pricearena._internal import SIMULATOR_VERSION, STREAM_VERSION, differences, digest, spell
from pricearena_tournaments._planning.components import (
    Built,
    BuiltDemand,
    Failed,
    PlannedInstance,
    is_built_in,
)
from pricearena_tournaments._planning.definition import Choice, Definition
from pricearena_tournaments._planning.demands import build_demands, complete_market
from pricearena_tournaments._planning.factories import Factory, SpecFactory
from pricearena_tournaments._planning.families import draw_family
from pricearena_tournaments._planning.inspection import inspect
from pricearena_tournaments._planning.limits import Limits
from pricearena_tournaments._planning.log import Log
from pricearena_tournaments._planning.resolver import Resolver
from pricearena_tournaments._workers.task import Failure, Pool, Task

__all__ = ["Limits", "Plan", "make_plan"]

MAX_CELLS = 100_000
MAX_SCORES = 10**8
MAX_EXAMPLES = 12
# How many replications of a cell are traced: on a detailed instance, and on any instance with --curves.
TRACED = 10
TRACED_FOR_CURVES = 1000
MAX_PRECISE_STEPS = 5 * 10**6

# Raise this when a stored batch of runs changes its shape or its meaning.
_RUNS_VERSION = 2
_MAX_TOLD = 20


@attrs.frozen(eq=False)
class Plan:
    """Regret needs `fixed_price`, whether or not it is among the benchmarks."""

    definition: Definition
    limits: Limits
    strategies: tuple[Built | Failed, ...]
    family: Built | None
    instances: tuple[PlannedInstance, ...]
    benchmarks: tuple[Built | Failed, ...]
    fixed_price: Built | Failed

    @property
    def demands(self) -> tuple[BuiltDemand | Failed, ...]:
        return tuple(dict.fromkeys(instance.demand for instance in self.instances))

    def traced(self, instance: PlannedInstance) -> int:
        """How many of the first replications of each of its cells are traced."""
        if self.definition.curves and instance.market.seasons == 1:
            return TRACED_FOR_CURVES
        return TRACED if instance.detailed else 0

    def player(self, strategy: Built, instance: PlannedInstance) -> Built:
        """Whose runs fill a cell: those of an entrant that plays exactly alike there, or else its own."""
        if name := strategy.provenance.plays_as.get(instance.market):
            for other in filter(is_built_in, self.strategies):
                assert isinstance(other, Built) and isinstance(other.factory, SpecFactory)
                if other.factory.entry.name == name and not other.factory.spec.arguments:
                    return other
        return strategy

    def cell_key(self, strategy: Built | Failed, instance: PlannedInstance) -> str | None:
        """What a cell's runs are stored under, or None if its strategy or its demand could not be built."""
        if isinstance(strategy, Failed) or isinstance(instance.demand, Failed):
            return None
        player = self.player(strategy, instance)
        played = (self.definition.seed, player.key, instance.demand.key, str(instance.market))
        kept = (self.traced(instance), self.definition.precise)
        return digest(STREAM_VERSION, SIMULATOR_VERSION, _RUNS_VERSION, *played, *kept)


def make_plan(
    definition: Definition,
    limits: Limits,
    pool: Pool,
    log: Log,
    borrowed: Collection[tuple[str, str]] = (),
    resolver: Resolver | None = None,
) -> Plan:
    """Where the definition asks for every installed strategy, the `borrowed` ones are left out.

    Each is a distribution and a spec, since a stranger's strategy may have the name of a borrowed one.
    """
    if resolver is None:
        resolver = Resolver(pool)
        resolver.warn(log)
    if definition.strategies is None:
        field = resolver.factories("strategy", [*resolver.every_strategy(log), *definition.entrants])
        strategies = [item for item in field if not _is_among(item, borrowed)]
    else:
        strategies = resolver.factories("strategy", definition.strategies)
    benchmarks = resolver.factories("benchmark", definition.benchmarks)
    fixed_price = _fixed_price(resolver, benchmarks)
    if definition.family:
        _check_size(len(strategies), definition.instances, definition.replications)
        family, instances = _drawn(definition.family, definition, resolver, pool, limits)
    else:
        demands = resolver.factories("demand", definition.demands)
        _check_size(len(strategies), len(demands) * len(definition.markets), definition.replications)
        family, instances = None, _crossed(demands, definition.markets, pool, limits)
    markets = {
        (item.market, item.market.max_price): item.market
        for item in instances
        if isinstance(item.demand, Built)
    }
    if definition.precise:
        _check_length(markets.values())
    built = _build([*strategies, *benchmarks, fixed_price], tuple(markets.values()), pool, limits)
    plan = Plan(
        definition,
        limits,
        tuple(built[factory] for factory in strategies),
        family,
        instances,
        tuple(built[factory] for factory in benchmarks),
        built[fixed_price],
    )
    _warn_of_data(plan, log)
    _warn_of_changes(plan, log)
    return plan


def _is_among(factory: Factory, borrowed: Collection[tuple[str, str]]) -> bool:
    assert isinstance(factory, SpecFactory)
    return (
        factory.entry.plugin.distribution,
        str(attrs.evolve(factory.spec, name=factory.entry.name)),
    ) in borrowed


def _fixed_price(resolver: Resolver, benchmarks: list[Factory]) -> Factory:
    (ours,) = resolver.factories("benchmark", [Choice("pricearena:fixed-price", Path.cwd(), "fixed-price")])
    assert isinstance(ours, SpecFactory)
    return next(
        (item for item in benchmarks if isinstance(item, SpecFactory) and item.entry == ours.entry), ours
    )


def _check_size(strategies: int, instances: int, replications: int) -> None:
    if (cells := strategies * instances) > MAX_CELLS:
        raise InputError(f"the tournament has {cells:,} cells, and the limit is {MAX_CELLS:,}")
    if strategies * replications > MAX_SCORES:
        raise InputError(f"strategies × replications is limited to {MAX_SCORES:,}")


def _check_length(markets: Iterable[Market]) -> None:
    for market in markets:
        if market.steps * market.seasons > MAX_PRECISE_STEPS:
            raise InputError(
                f"--precise keeps every price of a run, and is limited to {MAX_PRECISE_STEPS:,} of them; "
                f"leave it out for the market {market!s:.200}"
            )


def _crossed(
    demands: list[Factory], markets: Sequence[Market], pool: Pool, limits: Limits
) -> tuple[PlannedInstance, ...]:
    built = build_demands(demands, pool, limits.computation, defer=False)
    return tuple(
        PlannedInstance(built[demand], complete_market(built[demand], market))
        for demand in demands
        for market in markets
    )


def _drawn(
    choice: Choice, definition: Definition, resolver: Resolver, pool: Pool, limits: Limits
) -> tuple[Built, tuple[PlannedInstance, ...]]:
    """The report shows the first instance of each kind as its example, and no other."""
    family, draws = draw_family(
        choice, definition.instances, definition.seed, resolver, pool, limits.computation
    )
    built = build_demands(
        list(dict.fromkeys(draw.demand for draw in draws)), pool, limits.computation, defer=True
    )
    first = {draw.kind: index for index, draw in reversed(list(enumerate(draws)))}
    examples = sorted(first.values())[:MAX_EXAMPLES]
    return family, tuple(
        PlannedInstance(
            built[draw.demand], complete_market(built[draw.demand], draw.market), draw.kind, index in examples
        )
        for index, draw in enumerate(draws)
    )


def _build(
    factories: list[Factory], markets: tuple[Market, ...], pool: Pool, limits: Limits
) -> dict[Factory, Built | Failed]:
    futures = {
        factory: pool.submit(Task(inspect, (factory, markets), limits.computation))
        for factory in dict.fromkeys(factories)
    }
    found = {factory: future.result() for factory, future in futures.items()}
    return {
        factory: Failed(factory, result) if isinstance(result, Failure) else Built(factory, result)
        for factory, result in found.items()
    }


def _warn_of_data(plan: Plan, log: Log) -> None:
    warnings = [
        f"Warning: {source.label}: {warning}"
        for source in (plan.family, *plan.demands)
        if isinstance(source, Built)
        for warning in dict.fromkeys(text for item in source.provenance.evidence for text in item.warnings)
    ]
    warnings += [f"Warning: {warning}" for warning in extrapolations(plan)]
    shown = warnings[:_MAX_TOLD] if plan.family else warnings
    for warning in shown:
        log(warning)
    if len(warnings) > len(shown):
        log(f"Warning: the family's demands have {len(warnings) - len(shown):,} more warnings.")


def extrapolations(plan: Plan) -> list[str]:
    """A warning for each demand that was fitted to prices which do not span a menu."""
    found = {}
    for instance in plan.instances:
        demand = instance.demand
        if not (isinstance(demand, BuiltDemand) and demand.arrivals and demand.arrivals.tried):
            continue
        low, high = demand.arrivals.tried
        if outside := [
            price for price in instance.market.menu or () if not 0.98 * low <= price <= 1.02 * high
        ]:
            found[(plan.family or demand).label] = (
                f"the menu goes outside the prices in the data, {low:.6g} to {high:.6g}, so the sales at "
                f"{', '.join(f'{price:.15g}' for price in outside):.200} are extrapolated"
            )
    return [f"{label}: {text}" for label, text in found.items()]


def _warn_of_changes(plan: Plan, log: Log) -> None:
    """A spec names what is installed, though the caller may have imported that and changed it."""
    for item in (*plan.strategies, *plan.demands, *plan.benchmarks):
        if isinstance(item, Built) and isinstance(item.factory, SpecFactory) and item.provenance.live:
            names = {
                name: found for name, found in item.provenance.live.names.items() if name[0] in sys.modules
            }
            if different := differences(names):
                log(
                    f"Warning: {item.label} plays as its files define it, but {spell(different[0])} has "
                    "another value in this process, where `simulate` plays. Pass an instance to play that."
                )

"""The notes under a leaderboard: what its numbers leave out, and where they came from."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable, Iterator, Sequence

from pricearena_tournaments._execution.benchmarks import BenchmarkValues
from pricearena_tournaments._execution.play import Played
from pricearena_tournaments._planning.components import BuiltDemand, is_built_in
from pricearena_tournaments._planning.definition import board_benchmark
from pricearena_tournaments._planning.plan import Plan
from pricearena_tournaments._scoring.cells import Entrant
from pricearena_tournaments._scoring.control_variate import MIN_REPLICATIONS
from pricearena_tournaments._scoring.record import UNSUITED, InstanceRow, are_resamples, attainable
from pricearena_tournaments._scoring.shared_luck import shared_variance
from pricearena_tournaments._scoring.standings import Ranking, in_one_currency, instance_scores
from pricearena_tournaments._scoring.statistics import estimate

_MAX_LISTED = 5


def make_notes(
    plan: Plan,
    computed: BenchmarkValues,
    played: Played,
    instances: Sequence[InstanceRow],
    entrants: Sequence[Entrant],
    ranking: Ranking,
) -> list[str]:
    notes = [*_unhandled(plan, computed), *_left_out(plan, computed, instances)]
    if plan.family:
        notes += [*_of_a_family(instances, entrants), *_unlike_the_board(plan)]
    elif plan.definition.replications == 1:
        notes.append("One replication gives no interval, and cannot tell strategies apart.")
    if not in_one_currency(instances):
        notes.append(
            "Regret is not averaged, since the demands are in different money. Each cell has its own."
        )
    return [
        *notes,
        *_unproven(ranking, plan.definition.replications),
        *_unsuited(plan, played, entrants),
        *_costs(plan),
        *_precise(plan),
    ]


def _listed(words: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(words))
    shown = ", ".join(distinct[:_MAX_LISTED])
    return shown if len(distinct) <= _MAX_LISTED else f"{shown} and {len(distinct) - _MAX_LISTED:,} more"


def _amounts(values: Iterable[float]) -> str:
    return _listed(f"{value:.10g}" for value in sorted(values))


def _unhandled(plan: Plan, computed: BenchmarkValues) -> Iterator[str]:
    for benchmark in plan.benchmarks:
        lacking = [words for (owner, _), words in computed.unhandled.items() if owner is benchmark]
        if words := sorted({word for words in lacking for word in words}):
            yield (
                f"The benchmark {benchmark.label} is left empty on {len(lacking)} of {len(plan.instances)} "
                f"instances: it does not declare that it handles {' or '.join(words)}."
            )


def _left_out(plan: Plan, computed: BenchmarkValues, instances: Sequence[InstanceRow]) -> Iterator[str]:
    first, total = plan.benchmarks[0], len(instances)
    worth = collections.Counter(attainable(row, first.label) for row in instances)
    empty = sum(owner is first for owner, _ in computed.unhandled)
    nothing = "gains nothing by selling" if any(row["base_profit"] for row in instances) else "is 0"
    if worth[0] and total > worth[0] + worth[None]:
        yield f"The score leaves out {worth[0]} of {total} instances, on which {first.label} {nothing}."
    elif worth[0]:
        yield f"There is nothing to earn ({first.label} {nothing}), so every strategy scores 100%."
    if empty:
        yield f"The score leaves out {empty} of {total} instances, on which {first.label} is empty."
    if failed := worth[None] - empty:
        yield f"The score leaves out {failed} of {total} instances, whose demand or benchmark failed."


def _of_a_family(instances: Sequence[InstanceRow], entrants: Sequence[Entrant]) -> Iterator[str]:
    if len(instances) == 1:
        yield "One instance gives no interval, and cannot tell strategies apart."
        return
    if are_resamples(instances):
        yield (
            "Each interval holds the middle 95% of the resampled demands, so it includes the uncertainty of "
            "the estimated demand. The ranks compare the averages over all of those demands."
        )
    if repeats := len(instances) - len({(row["demand"], row["market"]) for row in instances}):
        yield f"{repeats} of {len(instances)} instances repeat an earlier one, and meet its buyers again."
    errors = {
        entrant.label: math.sqrt(shared)
        for entrant in entrants
        if (shared := shared_variance(entrant))
        and (scores := instance_scores(entrant)) is not None
        and shared > (estimate(scores).stderr or 0) ** 2 / 4
    }
    if errors and not are_resamples(instances):
        listed = ", ".join(f"{label} {100 * error:.2g}" for label, error in errors.items())
        yield (
            "Instances of one size share their random numbers, so some intervals are too narrow. They leave "
            f"out this standard error, in points: {listed}. Vary the family's sizes, or add replications."
        )


def _unlike_the_board(plan: Plan) -> Iterator[str]:
    assert plan.family
    name, ours = (item.label.removeprefix("pricearena:") for item in (plan.family, plan.benchmarks[0]))
    if is_built_in(plan.family) and (theirs := board_benchmark(name)) not in (None, ours):
        yield (
            f"These scores are shares of {ours}, but those of `tournament run {name}` and its published "
            f"board are shares of {theirs}. Add -b {theirs} to compare them."
        )


def _unproven(ranking: Ranking, replications: int) -> Iterator[str]:
    if ranking.unproven:
        pairs = _listed(f"{higher} over {lower}" for higher, lower in ranking.unproven)
        yield (
            f"Some results had no variance in {replications:,} replications, so a rare sale or a rare "
            f"failure to sell may have been missed. These leads are not settled: {pairs}. Add replications."
        )


def _unsuited(plan: Plan, played: Played, entrants: Sequence[Entrant]) -> Iterator[str]:
    if labels := [entrant.label for entrant in entrants if entrant.status == UNSUITED]:
        yield (
            f"Unsuited, and so not ranked: {', '.join(labels)}. A strategy is unsuited if it cannot play in "
            "one of the markets."
        )
    reasons = collections.defaultdict(list)
    for strategy, _, message in played.unsuited_strategies(plan):
        reasons[message].append(strategy.label)
    for message, own in reasons.items():
        yield f"Why {_listed(own)} cannot play: {message}"


def _costs(plan: Plan) -> Iterator[str]:
    """A built-in family's author knows what the costs mean, and its user did not type them."""
    if plan.family and is_built_in(plan.family) and not plan.family.provenance.evidence:
        return
    markets = [item.market for item in plan.instances if isinstance(item.demand, BuiltDemand)]
    if costs := {market.cost for market in markets if market.cost}:
        yield (
            f"cost ({_amounts(costs)}) was read as what each sale costs you, such as a fee or shipping, so "
            "an unsold item costs nothing. If you have already paid it for the stock, write paid= instead."
        )
    if dropped := {price for market in markets for price in market.dropped}:
        break_even = _amounts(market.min_price for market in markets if market.dropped)
        yield (
            f"Prices below break-even (cost + salvage = {break_even}) were dropped from the menu: "
            f"{_amounts(dropped)}."
        )


def _precise(plan: Plan) -> Iterator[str]:
    if not plan.definition.precise:
        return
    if plan.definition.replications < MIN_REPLICATIONS:
        yield f"--precise needs at least {MIN_REPLICATIONS} replications, so these are plain means."
        return
    yield "These are precise estimates: the luck of each sale was taken out wherever that lessens the noise."

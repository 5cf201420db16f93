"""The functions that run inside a worker, and so may touch a plugin's code."""

from __future__ import annotations

import ctypes
import functools
import sys
import time

import attrs

from pricearena import InputError, Market, Replay, Season, sales_curve, season
from pricearena._internal import (
    Buyers,
    Finding,
    UnsuitedError,
    audit,
    checked_revenue,
    cost_of_a_buyer,
    noting_reads,
    play,
    record_run,
    unhandled,
)
from pricearena_tournaments._execution.confirmation import Expected, confirmed_maker
from pricearena_tournaments._execution.luck import LuckMeter
from pricearena_tournaments._execution.run_batch import RunBatch, play_runs, play_warming_up, play_with_luck
from pricearena_tournaments._execution.summaries import DemandSummary, summarise
from pricearena_tournaments._execution.traces import TRACED
from pricearena_tournaments._planning.batches import call_each
from pricearena_tournaments._planning.demands import DeferredBuyers
from pricearena_tournaments._planning.factories import Factory
from pricearena_tournaments._planning.inspection import PickledDemand, build_in_worker, labelling_errors
from pricearena_tournaments._workers import serve
from pricearena_tournaments._workers.task import Failure

_NEGLIGIBLE_SALES = 1e-6

# The strategies that have played in this worker, with periods or without, which take different code.
_loaded: set[tuple[str, bool]] = set()


@attrs.frozen
class Unsuited:
    """A sound strategy cannot play in a market, as with a bare price in periods. `message` says why."""

    message: str


def load_libraries() -> None:
    """Import what nearly every tournament needs, while this worker has nothing else to do."""
    with serve.untimed():
        import scipy.special  # noqa: F401
    serve.leave_compiling_untimed()


def summary(pickled_demand: PickledDemand, markets: tuple[Market, ...]) -> DemandSummary:
    serve.leave_compiling_untimed()
    return labelling_errors(pickled_demand.factory.label, summarise, pickled_demand.demand, markets)  # type: ignore[no-any-return]


def benchmarks(
    pickled_demand: PickledDemand, factories: list[Factory], market: Market
) -> list[float | list[str]]:
    """Each benchmark's value, or else the words for what it does not handle."""
    instance = functools.cache(lambda: season(pickled_demand.demand, market))

    def value(factory: Factory) -> float | list[str]:
        benchmark = build_in_worker(factory)[0]()
        if lacking := unhandled(benchmark, pickled_demand.demand, market):
            return list(lacking)
        margin = labelling_errors(factory.label, benchmark.revenue, instance().demand, instance().market)
        return 0.0 if _is_negligible(checked := checked_revenue(margin), instance()) else checked

    return call_each(value, [(factory,) for factory in factories])


def _is_negligible(margin: float, whole: Season) -> bool:
    """Whether a benchmark expects next to no sale, as when rounding lets a price just reach the top value.

    No run would earn anything there, so every strategy would get a score of 0 that means nothing.
    """
    market = whole.market
    fewest_sales = min(max(_NEGLIGIBLE_SALES, 1e-10 * market.buyers), 1e-3)
    if not 0 < margin < fewest_sales:
        return False
    if menu := [price for price in market.prices or () if price > 0]:
        return margin < fewest_sales * menu[0]
    willing = sum(phase.buyers * sales_curve(phase.demand).rates[1] for phase in whole.phases)
    return bool(willing < fewest_sales)


def best_price(pickled_demand: PickledDemand, fixed_price: Factory, market: Market) -> float:
    whole = season(pickled_demand.demand, market)
    return float(build_in_worker(fixed_price)[0]().price(whole.demand, whole.market))


def play_batch(
    buyers: Buyers | DeferredBuyers,
    factory: Factory,
    expected: Expected,
    market: Market,
    seed: int,
    replications: range,
    traced: int = TRACED,
    precise: bool = False,
) -> tuple[RunBatch, float, dict[str, str]] | Unsuited | Failure:
    """The runs, which are traced if they are numbered below `traced`, their wall time, and the files read."""
    serve.leave_compiling_untimed()
    make, module = confirmed_maker(factory, expected), build_in_worker(factory)[1].module
    table = _table(buyers)
    began, traced = time.perf_counter(), max(0, traced - replications.start)
    simulator = functools.partial(play, make, table, market, seed, progress=serve.progress)
    if precise:
        playing = functools.partial(play_with_luck, simulator, _luck_meter(table, market))
    else:
        playing = functools.partial(play_runs, simulator, market)
    if (code := (expected.key, bool(market.periods))) not in _loaded:
        _loaded.add(code)
        playing = functools.partial(play_warming_up, playing)
    try:
        with noting_reads(module) as reads:
            batch = playing(replications, traced)
    except UnsuitedError as error:
        return Unsuited(str(error))
    except InputError as error:  # Once play has begun, this too is the strategy's own failure.
        return serve.failure_of(error)
    return batch, time.perf_counter() - began, reads


@functools.lru_cache(maxsize=1)
def _luck_meter(buyers: Buyers, market: Market) -> LuckMeter:
    with serve.untimed():
        return LuckMeter.of(buyers, market)


def _table(buyers: Buyers | DeferredBuyers) -> Buyers:
    return _tabulated(buyers) if isinstance(buyers, DeferredBuyers) else buyers


@functools.lru_cache(maxsize=1)
def _tabulated(buyers: DeferredBuyers) -> Buyers:
    with serve.untimed():
        table = Buyers.of(confirmed_maker(buyers.factory, Expected(buyers.key))())
    # glibc keeps the memory that building a large table has freed, unless it is asked to return it.
    large = table.segments.nbytes > 2**26
    if large and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
    return table


def replay(
    buyers: Buyers | DeferredBuyers, factory: Factory, market: Market, seed: int, number: int
) -> Replay | Unsuited:
    serve.leave_compiling_untimed()
    make, _ = build_in_worker(factory)
    try:
        return record_run(make, _table(buyers), market, seed, number)
    except UnsuitedError as error:
        return Unsuited(str(error))


def check(factory: Factory) -> tuple[list[Finding], float | None]:
    """What the contract finds, and what a buyer costs a strategy that keeps it."""
    serve.leave_compiling_untimed()
    make, _ = build_in_worker(factory)
    findings = audit(factory.kind, make)
    sound = factory.kind == "strategy" and not any(finding.problem for finding in findings)
    return findings, cost_of_a_buyer(make) if sound else None

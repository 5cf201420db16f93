"""Playing the runs that the store lacks, in batches sized to keep every worker busy."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import attrs

from pricearena import Market
from pricearena_tournaments._execution import tasks
from pricearena_tournaments._execution.benchmarks import Faults, InstanceFailure
from pricearena_tournaments._execution.confirmation import Expected, confirm
from pricearena_tournaments._execution.revisions import Revisions
from pricearena_tournaments._execution.run_batch import RunBatch, RunCache
from pricearena_tournaments._planning.components import Built, BuiltDemand, Component
from pricearena_tournaments._planning.plan import Plan
from pricearena_tournaments._workers.progress_bar import progress_bar
from pricearena_tournaments._workers.task import Failure, Pool, Task

_MAX_BATCH = 100_000  # Seasons, over all of its runs.
_WAKE_SECONDS = 0.25  # Finished batches are committed even while no other ends.


@attrs.frozen
class _Work:
    key: str
    strategy: Built
    demand: BuiltDemand
    market: Market
    traced: int
    replications: range

    @property
    def buyers_a_run(self) -> int:
        return self.market.buyers * self.market.seasons


@attrs.frozen
class Played:
    """`faults` has every component that has failed so far. `unsuited` says why, by each such cell's key."""

    faults: Faults
    unsuited: dict[str, str]
    new_runs: int
    stored_runs: int

    def unsuited_strategies(self, plan: Plan) -> Iterator[tuple[Component, Market, str]]:
        """Each strategy that is unsuited and has not failed, with the first such market and the reason."""
        for strategy in plan.strategies if self.unsuited else ():
            keys = ((plan.cell_key(strategy, instance), instance.market) for instance in plan.instances)
            found = ((market, self.unsuited[key]) for key, market in keys if key in self.unsuited)
            if strategy not in self.faults and (first := next(found, None)):
                yield strategy, *first


def _expected(strategy: Built) -> Expected:
    return Expected(strategy.provenance.key)


def confirmations(plan: Plan) -> list[Task[None]]:
    """Tasks that raise InputError in a worker that lacks a strategy, or has other code for it."""
    sound = [strategy for strategy in plan.strategies if isinstance(strategy, Built)]
    return [Task(confirm, (item.factory, _expected(item)), plan.limits.computation) for item in sound]


def play_missing(
    plan: Plan, failed: Faults, pool: Pool, cache: RunCache, revisions: Revisions, progress: bool
) -> Played:
    replications = plan.definition.replications
    strategies = [strategy for strategy in plan.strategies if isinstance(strategy, Built)]
    cells = {
        key: (plan.player(strategy, instance), instance.demand, instance.market, plan.traced(instance))
        for instance in plan.instances
        if isinstance(instance.demand, BuiltDemand) and instance.demand not in failed
        for strategy in strategies
        if (key := plan.cell_key(strategy, instance))
    }
    work = [_Work(key, *cell, gap) for key, cell in cells.items() for gap in cache.missing(key, replications)]
    stored = len(cells) * replications - sum(len(item.replications) for item in work)
    buyers = sum(len(item.replications) * item.buyers_a_run for item in work)
    dispatch = _Dispatch(plan, pool, collections.deque(work))
    new = 0
    with progress_bar("Playing", pool, progress, buyers, " buyers") as bar:
        while dispatch.fill():
            done, _ = wait(dispatch.running, _WAKE_SECONDS, FIRST_COMPLETED)
            for future in done:
                if finished := dispatch.collect(future):
                    item, batch, reads = finished
                    revisions.note(item.strategy, reads)
                    cache.put(item.key, item.replications.start, batch)
                    new += len(item.replications)
                    bar.update(len(item.replications) * item.buyers_a_run)
            dispatch.fill()
            cache.commit_soon()
    # Strategies that share cells, as two spellings of one strategy do, also share a failure.
    faults = {
        strategy: fault
        for strategy in (strategies if dispatch.faults else ())
        for player in dict.fromkeys(plan.player(strategy, instance) for instance in plan.instances)
        if (fault := dispatch.faults.get(player.key))
    }
    return Played(failed | faults, dispatch.unsuited, new, stored)


class _Dispatch:
    def __init__(self, plan: Plan, pool: Pool, waiting: collections.deque[_Work]) -> None:
        self._plan, self._pool, self._waiting = plan, pool, waiting
        self.running: dict[Future[Any], _Work] = {}
        self.faults: dict[str, InstanceFailure] = {}
        self.unsuited: dict[str, str] = {}
        # Seconds a buyer: as last seen in a market, and under None as last seen anywhere.
        self._pace: dict[Component, dict[Market | None, float]] = {}

    def fill(self) -> bool:
        """Hand out batches until each worker has one in hand and one waiting. False when all is done."""
        self._hand_out(2 * self._pool.slots, compile_in_turn=True)
        self._hand_out(self._pool.slots, compile_in_turn=False)
        return bool(self.running)

    def _must_wait(self, strategy: Built, compile_in_turn: bool) -> bool:
        """A strategy's first run plays alone, so that a hang blocks only one worker.

        Compiled strategies share much of their code, which two workers would each compile. So their first
        runs also wait for each other, unless a worker would then have nothing to do.
        """
        if strategy in self._pace:
            return False
        new = [work.strategy for work in self.running.values() if work.strategy not in self._pace]
        if compile_in_turn and strategy.provenance.compiled:
            return any(other.provenance.compiled for other in new)
        return strategy in new

    def _hand_out(self, most: int, compile_in_turn: bool) -> None:
        held_back = []
        while self._waiting and len(self.running) < most:
            work = self._waiting.popleft()
            if work.strategy.key in self.faults or work.key in self.unsuited:
                continue
            if self._must_wait(work.strategy, compile_in_turn):
                held_back.append(work)
                continue
            size = self._batch_size(work)
            if rest := work.replications[size:]:
                self._waiting.appendleft(attrs.evolve(work, replications=rest))
            self._submit(attrs.evolve(work, replications=work.replications[:size]))
        self._waiting.extendleft(reversed(held_back))

    def _batch_size(self, work: _Work) -> int:
        if not (pace := self._pace.get(work.strategy)):
            return 1
        seconds = pace.get(work.market, pace[None]) * work.buyers_a_run
        return max(1, min(_MAX_BATCH // work.market.seasons, int(self._pool.batch_seconds / seconds)))

    def _submit(self, work: _Work) -> None:
        strategy, seed = work.strategy, self._plan.definition.seed
        arguments = (
            strategy.factory,
            _expected(strategy),
            work.market,
            seed,
            work.replications,
            work.traced,
            self._plan.definition.precise,
        )
        task = Task(
            tasks.play_batch, arguments, self._plan.limits.replication(work.market), work.demand.buyers
        )
        self.running[self._pool.submit(task)] = work

    def collect(self, future: Future[Any]) -> tuple[_Work, RunBatch, dict[str, str]] | None:
        if (work := self.running.pop(future, None)) is None:
            return None
        if isinstance(result := future.result(), Failure):
            self.faults[work.strategy.key] = InstanceFailure(result, work.demand, work.market)
            for other in [
                other for other, run in self.running.items() if run.strategy.key == work.strategy.key
            ]:
                del self.running[other]
                self._pool.abandon(other)
            return None
        if isinstance(result, tasks.Unsuited):
            self.unsuited.setdefault(work.key, result.message)
            return None
        batch, seconds, reads = result
        pace = max(seconds, 1e-6) / len(work.replications) / work.buyers_a_run
        self._pace.setdefault(work.strategy, {}).update({work.market: pace, None: pace})
        return work, batch, reads

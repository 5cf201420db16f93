"""A whole tournament, stage by stage: definition, plan, benchmarks, runs, record."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import attrs

from pricearena_tournaments._commands.run_messages import data_read, play_warnings
from pricearena_tournaments._execution import tasks
from pricearena_tournaments._execution.benchmarks import (
    BenchmarkValues,
    Faults,
    compute_benchmarks,
    compute_summaries,
)
from pricearena_tournaments._execution.play import Played, confirmations, play_missing
from pricearena_tournaments._execution.revisions import Revisions
from pricearena_tournaments._planning.components import BuiltDemand
from pricearena_tournaments._planning.definition import Definition
from pricearena_tournaments._planning.limits import Limits
from pricearena_tournaments._planning.log import Log
from pricearena_tournaments._planning.plan import TRACED, Plan, make_plan
from pricearena_tournaments._planning.resolver import Resolver
from pricearena_tournaments._scoring.borrowing import Lender, Loan, borrow, check_setting, vouches_for
from pricearena_tournaments._scoring.cells import instance_rows
from pricearena_tournaments._scoring.failures import failure_row, tell
from pricearena_tournaments._scoring.record import Record
from pricearena_tournaments._scoring.record_files import compacted
from pricearena_tournaments._scoring.recording import make_record
from pricearena_tournaments._scoring.standings import worst_instances
from pricearena_tournaments._scoring.stored import Details, StoredTournament
from pricearena_tournaments._storage.store import Store
from pricearena_tournaments._workers.local import LocalPool
from pricearena_tournaments._workers.progress_bar import above_the_bar, progress_bar
from pricearena_tournaments._workers.task import Pool, Task

if TYPE_CHECKING:
    from pricearena_tournaments._workers.cluster import ClusterPool


@attrs.frozen(kw_only=True)
class RunOptions:
    """Where and how a tournament is played. None of it changes a number."""

    log: Log
    out: Path | None = None
    jobs: int | None = None
    timeout: float | None = None
    scheduler: Any = None
    progress: bool = True


def run_tournament(definition: Definition, options: RunOptions, lender: Lender | None = None) -> Record:
    """Play one tournament, and rank its strategies beside those of the `lender`."""
    with Session(options) as session:
        return session.run(definition, lender).record


class Session:
    """Workers and a store that serve any number of tournaments. Use it as a context manager.

    The store opens on first use, so that bad input leaves no folder behind.
    """

    def __init__(self, options: RunOptions) -> None:
        self.options, self._limits = options, Limits(options.timeout)
        self.pool = LocalPool(options.jobs, keep=True)
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(self.pool)
        if self.pool.slots > 1:  # Planning begins with steps that keep only one worker busy.
            self.pool.submit(Task(tasks.load_libraries, (), self._limits.computation))
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    @functools.cached_property
    def store(self) -> Store:
        return self._stack.enter_context(Store(self.options.out))

    @functools.cached_property
    def resolver(self) -> Resolver:
        resolver = Resolver(self.pool)
        resolver.warn(above_the_bar(self.options.log))
        return resolver

    def plan(self, definition: Definition, lender: Lender | None = None, *, quiet: bool = False) -> Plan:
        log, borrowed = _silent if quiet else above_the_bar(self.options.log), lender.names if lender else ()
        plan = make_plan(definition, self._limits, self.pool, log, borrowed, self.resolver)
        for line in data_read(plan):
            log(line)
        return plan

    def run(
        self, definition: Definition, lender: Lender | None = None, *, quiet: bool = False
    ) -> StoredTournament:
        """A `quiet` tournament stores its runs, but logs nothing and is not listed in the store."""
        if lender:
            check_setting(lender, definition)
        with progress_bar("Setting up", self.pool, self.options.progress):
            plan = self.plan(definition, lender, quiet=quiet)
            revisions = Revisions(self.store.values)
            plan = revisions.current(plan)
            computed, loan = self._values_and_loan(plan, lender)
        played = self._play(plan, computed.faults, revisions)
        failures = [failure_row(plan, *fault) for fault in played.faults.items()]
        read = functools.partial(self.store.runs.read, replications=definition.replications)
        summaries = {demand.label: summary for demand, summary in computed.summaries.items()}
        with progress_bar("Scoring", self.pool, self.options.progress):
            record = make_record(plan, computed, played, failures, read, revisions, loan)
            stored = StoredTournament(self.store, record, _details(plan, computed, record))
            record["curves"][:0] = stored.curves_to_record(summaries)
        if quiet:
            return stored
        if plan.family and self.options.out:
            self._trace_worst_instances(plan, stored, revisions)
        # A published board's cells were derived from its columns, which take a tenth of their room.
        kept = compacted(record) if lender and lender.published else record
        self.store.tournaments.put(kept, stored.details)
        self.store.commit()
        for message in (*map(tell, failures), *play_warnings(plan, played, revisions, stored)):
            self.options.log(message)
        if out := self.options.out:
            self.options.log(
                f"Played {played.new_runs:,} runs, and found {played.stored_runs:,} stored in {out}."
            )
        return stored

    def _values_and_loan(self, plan: Plan, lender: Lender | None) -> tuple[BenchmarkValues, Loan | None]:
        if lender is None:
            return compute_benchmarks(plan, self.pool, self.store.values), None
        # Other instances are refused before the wait for their benchmarks.
        loan = borrow(lender, instance_rows(plan, BenchmarkValues({}, {}, {}, {})), with_values=False)
        known = vouches_for(lender, plan)
        computed = compute_benchmarks(plan, self.pool, self.store.values, known=known)
        return computed, loan if known else borrow(lender, instance_rows(plan, computed), with_values=True)

    def _play(self, plan: Plan, failed: Faults, revisions: Revisions) -> Played:
        pool: Pool = self.pool
        if self.options.scheduler is not None:
            pool = self._cluster
            self._cluster.vet(confirmations(plan))
        played = play_missing(plan, failed, pool, self.store.runs, revisions, self.options.progress)
        self.store.commit()
        return played

    @functools.cached_property
    def _cluster(self) -> ClusterPool:
        from pricearena_tournaments._workers.cluster import ClusterPool

        return self._stack.enter_context(ClusterPool(self.options.scheduler, self.options.log))

    def _trace_worst_instances(self, plan: Plan, stored: StoredTournament, revisions: Revisions) -> None:
        """Add to the details what a report needs to show an author where her strategy lost."""
        record, details = stored.record, stored.details
        details["worst"] = worst = worst_instances(record)
        places = sorted({place for own in worst.values() for place in own}.difference(stored.detailed))
        if not places:
            return
        labels = {*worst, record["standings"][0]["strategy"]}
        rows = {row: strategy for row, strategy in enumerate(plan.strategies) if strategy.label in labels}
        added = {place: attrs.evolve(plan.instances[place], detailed=True) for place in places}
        part = attrs.evolve(
            plan,
            definition=attrs.evolve(plan.definition, replications=min(plan.definition.replications, TRACED)),
            strategies=tuple(rows.values()),
            instances=tuple(added.values()),
        )
        shown = [*(item for item in plan.instances if item.detailed), *added.values()]
        summaries, failed = compute_summaries(shown, self.pool, self.store.values, plan.limits.computation)
        if self._play(part, failed, revisions).faults:
            details["worst"] = {}
            return
        details["portraits"] = {demand.label: summary for demand, summary in summaries.items()}
        details["detailed"] = sorted([*stored.detailed, *places])
        details["traces"] = {
            str(row * len(plan.instances) + place): key
            for row, strategy in rows.items()
            for place, instance in added.items()
            if (key := part.cell_key(strategy, instance))
        }


def _details(plan: Plan, computed: BenchmarkValues, record: Record) -> Details:
    keys = [plan.cell_key(strategy, instance) for strategy in plan.strategies for instance in plan.instances]
    shown = {instance.demand for instance in plan.instances if instance.detailed}
    return {
        "portraits": {
            demand.label: summary for demand, summary in computed.summaries.items() if demand in shown
        },
        "cells": keys + [None] * (len(record["cells"]) - len(keys)),
        "detailed": [place for place, instance in enumerate(plan.instances) if instance.detailed],
        "arrivals": {
            demand.label: attrs.asdict(demand.arrivals)
            for demand in plan.demands
            if isinstance(demand, BuiltDemand) and demand.arrivals
        },
    }


def _silent(_: str) -> None:
    pass

"""Commands that play, or show what was played: run, show, replay and verify."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options
from pricearena_tournaments.cli.view import View, view_options


@click.command()
@click.argument("suite", required=False, metavar="[SUITE | FILE.toml]")
@options.strategies
@options.demands
@options.markets
@options.family
@options.instances
@options.benchmarks
@options.replications
@options.seed
@click.option(
    "--against",
    metavar="RECORD.json | published",
    help="Rank your strategies beside the results in a record (a tournament saved as JSON) or in the suite's "
    "published leaderboard. Only your strategies are played.",
)
@options.jobs
@options.timeout
@options.scheduler
@options.out
@options.precise
@view_options
def run(suite: str | None, **chosen: Any) -> None:
    """Play a tournament and print its leaderboard.

    Each strategy plays each instance, which is one demand in one market. Name a suite (a built-in tournament)
    or a tournament file, or give the demands and markets as flags, which override both. The suites quick (the
    default), standard, paper and field are fixed lists of instances. The suites open, changing, retail,
    clearance and repeated draw random instances from the family of the same name.

    With no -s, every installed strategy plays. A SPEC is a name with any parameters, as in beta(a=2, b=5).
    Braces sweep a parameter over several values, as in capped-ucb(alpha={0.5, 1, 2}).
    """
    from pricearena_tournaments._commands.against import define_against
    from pricearena_tournaments._commands.run import RunOptions, Session
    from pricearena_tournaments._planning.families import FamilyError

    view, out = View.taken_from(chosen), chosen["out"]
    run_options = RunOptions(
        log=options.log, **{key: chosen.pop(key) for key in ("out", "jobs", "timeout", "scheduler")}
    )
    try:
        with Session(run_options) as session:  # The workers start while a record to rank against is read.
            record = session.run(*define_against(suite, curves=view.curves or None, **chosen)).record
    except FamilyError as error:
        options.log(f"Error: {error}")
        sys.exit(1)
    view.print([(record, out)])
    sys.exit(bool(record["failures"]))


@click.command()
@click.argument("sources", type=Path, nargs=-1, metavar="[DIR | RESULTS.json]...")
@click.option("--list", "listed", is_flag=True, help="List every tournament in the folder, newest first.")
@options.fingerprint
@view_options
def show(sources: tuple[Path, ...], listed: bool, fingerprint: str | None, **chosen: Any) -> None:
    """Print a stored tournament again, without playing it.

    By default this is the last tournament in tournament-results. Name several folders or JSON records to get
    one table with a column for each. You can also name a published leaderboard, such as open.
    """
    from pricearena_tournaments._output.history import history
    from pricearena_tournaments._output.loading import load_record, load_records
    from pricearena_tournaments._scoring.borrowing import or_published
    from pricearena_tournaments._scoring.failures import tell

    view = View.taken_from(chosen)
    sources = tuple(map(or_published, sources)) or (Path(options.DEFAULT_OUT),)
    if len(sources) > 1 and (listed or fingerprint):
        raise click.UsageError("--list and --fingerprint take one folder")
    if listed:
        if fingerprint or view != View(view.format):
            raise click.UsageError("--list shows every tournament, and takes only --format")
        click.echo(history(load_records(sources[0]), view.format))
        return
    boards = [(load_record(source, fingerprint), source) for source in sources]
    failures = [failure for record, _ in boards for failure in record["failures"]]
    for failure in failures:
        options.log(tell(failure))
    view.print(boards)
    sys.exit(bool(failures))


@click.command()
@click.option("-s", "--strategy", required=True, metavar="SPEC", help="The strategy.")
@click.option("-d", "--demand", default="uniform", metavar="SPEC", show_default=True, help="The demand.")
@click.option("-m", "--market", default="100:10", metavar="MARKET", show_default=True, help="The market.")
@click.option("--seed", default=1, metavar="N", show_default=True, help="The seed of the tournament.")
@click.option(
    "--replication", default=1, metavar="N", show_default=True, help="Which run to replay, counting from 1."
)
@options.timeout
def replay(
    strategy: str, demand: str, market: str, seed: int, replication: int, timeout: float | None
) -> None:
    """Play one run again, and print each price and sale as CSV."""
    from pricearena_tournaments._commands.replay import replay_lines, replay_run, replay_summary

    found = replay_run(strategy, demand, market, seed, replication, timeout, options.log)
    if found is None:
        sys.exit(1)
    sys.stdout.writelines(replay_lines(found, market))
    options.log(replay_summary(found, market))


@click.command()
@click.argument("record", type=Path, metavar="RESULTS.json")
@click.option(
    "--data",
    type=Path,
    multiple=True,
    metavar="DIR",
    help="Another folder in which to look for the record's data and plugin files. Repeatable.",
)
@click.option("--fresh", is_flag=True, help="Test whether each score holds on new instances of the family.")
@click.option("--seed", type=int, metavar="N", help="The seed for --fresh. Default: a random one.")
@click.option(
    "--instances",
    type=int,
    metavar="N",
    help="How many instances --fresh plays. Default: three times as many as the record has.",
)
@options.jobs
@options.timeout
@options.scheduler
def verify(
    record: Path, data: tuple[Path, ...], fresh: bool, seed: int | None, instances: int | None, **chosen: Any
) -> None:
    """Play a recorded tournament again, and compare every number.

    RESULTS.json is a record, which `tournament run --format json` prints. No stored result is used.

    With --fresh, the record's strategies play new instances of its family. The record fails if a score falls
    there by more than chance allows, which shows that the strategy was fitted to the recorded instances.
    """
    from pricearena_tournaments._commands.fresh import verify_afresh
    from pricearena_tournaments._commands.run import RunOptions
    from pricearena_tournaments._commands.verify import verify_record
    from pricearena_tournaments._scoring.borrowing import or_published

    if seed is not None and not fresh:
        raise click.UsageError("--seed goes with --fresh: a record is played again with its own seed")
    if instances is not None and not fresh:
        raise click.UsageError("--instances goes with --fresh: a record is played again on its own instances")
    record, run_options = or_published(record), RunOptions(log=options.log, **chosen)
    verdict = (
        verify_afresh(record, data, seed, run_options, instances)
        if fresh
        else verify_record(record, data, run_options)
    )
    click.echo(verdict)
    sys.exit(not verdict.passed)


COMMANDS = (run, show, replay, verify)

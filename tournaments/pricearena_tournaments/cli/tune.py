"""The command that searches for a strategy's best parameters: tune."""

from __future__ import annotations

import sys
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command()
@click.argument("strategy", metavar="SPEC")
@click.argument("suite", required=False, metavar="[SUITE | FILE.toml]")
@options.many(
    "--over",
    metavar="NAME=LOW..HIGH",
    help="Tune this parameter over this range. NAME=A,B,C lists choices, and NAME alone uses the range that "
    "the strategy declares. Repeatable.",
)
@click.option("--trials", default=100, metavar="N", help="How many settings to try. Default: 100.")
@options.demands
@options.markets
@options.family
@options.instances
@options.benchmarks
@options.replications
@click.option(
    "--seed",
    type=int,
    metavar="N",
    help="The seed of the search and its buyers. Default: the suite's, or 101.",
)
@options.jobs
@options.timeout
@options.out
@options.output_format("text", "json", "csv")
def tune(format: str, **chosen: Any) -> None:
    """Search for a strategy's best parameters.

    It tunes the parameters that --over names. Without --over, it tunes all those that have a declared range
    and are not set in SPEC. The instances are chosen as in `run`, and are by default 100 of the family open.
    The best setting is then scored on instances that the search never saw.

    The same seed gives the same result. Run the command again to resume an interrupted search, or with more
    --trials to continue a finished one.
    """
    from pricearena_tournaments._commands.tune import study
    from pricearena_tournaments._planning.families import FamilyError

    try:
        tuning = study.tune(**chosen)
    except FamilyError as error:
        options.log(f"Error: {error}")
        sys.exit(1)
    click.echo(tuning.table(format))
    sys.exit(bool(tuning.record["failures"]))


COMMANDS = (tune,)

"""The command that looks for a strategy's weaknesses: stress."""

from __future__ import annotations

import sys
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command()
@click.argument("strategy")
@click.option(
    "-f",
    "--family",
    metavar="SPEC",
    help="Search among this family's instances and similar ones. Default: open, with wider ranges.",
)
@options.many(
    "-m",
    "--market",
    "markets",
    metavar="MARKET",
    help="A market to search in. Repeatable. Default: the family's.",
)
@click.option("--seed", default=1, metavar="N", help="The seed of the search and the buyers. Default: 1.")
@click.option(
    "--effort",
    default=1.0,
    metavar="X",
    help="Multiply the work by X. Default: 1, which takes about a minute.",
)
@click.option("--cases", default=5, metavar="N", help="How many instances to report. Default: 5.")
@options.jobs
@options.timeout
@options.output_format("text", "json")
def stress(format: str, **chosen: Any) -> None:
    """Search for the instances on which a strategy does worst.

    An instance is one demand in one market. STRATEGY is a name with any parameters, or a FILE.py. Scores are
    percentages of the benchmark online-optimum. Each is measured again on new buyers after the search. The
    same seed gives the same result.
    """
    from pricearena_tournaments._commands.stress.study import stress

    found = stress(**chosen)
    if found.message:
        options.log(found.message)
    if format == "json" or found.worst:
        click.echo(found.table(format))
    sys.exit(found.failed)


COMMANDS = (stress,)

"""The command for a seller: advise."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options


def _column(name: str, holds: str) -> Callable[[options.F], options.F]:
    return click.option(name, metavar="COLUMN", help=f"The column with {holds}.")


@click.command()
@click.argument("so_far", metavar="[SO-FAR.csv]", type=Path, required=False)
@click.option(
    "-m",
    "--market",
    required=True,
    metavar="MARKET",
    help="Your stock, periods and prices, as market(items=..., periods=..., prices=[...]).",
)
@options.many(
    "-s",
    "--strategy",
    "strategies",
    metavar="SPEC",
    help="The strategy that gives the advice. Default: curve-planner. Repeatable.",
)
@click.option(
    "--before",
    multiple=True,
    type=Path,
    metavar="FILE",
    help="A file with an earlier season's sales. Repeatable, oldest first.",
)
@_column("--by", "each row's item, to advise on many items at once")
@_column("--price", "the price, if it cannot be guessed")
@_column("--units", "the units sold")
@_column("--buyers", "the number of visitors, whether or not they bought")
@_column("--period", "the week or the date")
@_column("--stock", "each item's stock at the season's start")
@_column("--list-price", "each item's full price")
@options.many("--where", metavar="CONDITION", help="Read only these rows, as in 'item = kettle'. Repeatable.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option(
    "--header",
    type=int,
    metavar="ROW",
    help="The number of the header's row, or 0 for none, if it cannot be guessed.",
)
@options.many("--missing", metavar="TEXT", help="A word or number that marks a missing value. Repeatable.")
@click.option(
    "--dayfirst/--no-dayfirst",
    default=None,
    help="Whether 01/02/2025 is 1 February or January 2, if it cannot be guessed.",
)
@click.option("--decimal", metavar="MARK", help="The files' decimal mark, if it cannot be guessed.")
@click.option("--delimiter", metavar="MARK", help="The files' delimiter, if it cannot be guessed.")
@click.option("--encoding", metavar="NAME", help="The files' encoding, if it cannot be guessed.")
@click.option(
    "--max-price",
    type=float,
    metavar="AMOUNT",
    help="The highest price that the strategy may post. Default: the highest on the menu or in the files.",
)
@click.option("--seed", type=int, default=1, metavar="N", help="The seed of the strategy's random numbers.")
@options.jobs
@options.timeout
@click.option("--plot", type=Path, metavar="FILE", help="Draw the season and the plan, as PNG, PDF or SVG.")
@click.option("--out", type=Path, metavar="FILE", help="Write the advice to this file.")
@click.option("--format", type=click.Choice(["text", "json", "csv"]), help="Default: text, or csv with --by.")
def advise(plot: Path | None, out: Path | None, format: str | None, **chosen: Any) -> None:
    """Say which price to post in this period, given the season so far.

    Each row of SO-FAR.csv is a period, with its price and the units sold. Leave the file out in the first
    period. The market's items are the stock at the season's start.
    """
    from pricearena_tournaments._commands.advise import advise_items, present

    found = advise_items(plot=plot, out=out, log=options.log, **chosen)
    if text := present(found, chosen["by"], format, plot, out, options.log):
        click.echo(text)
    sys.exit(any(item["failed"] for item in found))


COMMANDS = (advise,)

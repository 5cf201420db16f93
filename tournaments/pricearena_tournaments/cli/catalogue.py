"""Commands that describe what can play: list and demand."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command(name="list")
@click.argument("name", required=False)
@options.output_format("text", "json")
def list_components(name: str | None, format: str) -> None:
    """List the installed strategies, demands, benchmarks and families.

    With a NAME, print the whole description of that one.
    """
    from pricearena_tournaments._commands.listing import listing, listing_text

    found = listing(name)
    click.echo(json.dumps(found, indent=1) if format == "json" else listing_text(found, whole=bool(name)))


@click.command()
@click.argument("spec")
@options.markets
@options.many(
    "-b",
    "--benchmark",
    "benchmarks",
    metavar="SPEC",
    help="A benchmark to compute. Default: all four built-in ones.",
)
@options.timeout
@click.option(
    "--plot", type=Path, metavar="FILE", help="Draw the curve and its data in this PNG, PDF or SVG file."
)
@options.output_format("text", "json")
def demand(spec: str, plot: Path | None, format: str, **chosen: Any) -> None:
    """Describe a demand: what was read from its file, its best price, and what it can earn.

    SPEC is a demand, such as "sales(path='weeks.csv')" or "normal(mean=45, sd=15, max_price=100)". For each
    market, the command prints what a seller who knows the demand can expect to earn.
    """
    from pricearena_tournaments._commands.demand import describe_demand
    from pricearena_tournaments._commands.demand_text import description_text

    found, failed = describe_demand(spec, plot=plot, log=options.log, **chosen)
    if found:
        click.echo(json.dumps(found, indent=1) if format == "json" else description_text(found))
    sys.exit(failed)


COMMANDS = (list_components, demand)

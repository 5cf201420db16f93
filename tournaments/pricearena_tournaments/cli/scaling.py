"""The command that measures how regret grows with the size of the market: scaling."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command()
@options.strategies
@options.demands
@options.many(
    "-m",
    "--market",
    "markets",
    metavar="MARKET",
    help="The rules to use at every size, such as market(periods=30). If you give three or more markets, "
    "they are the sizes to play.",
)
@click.option(
    "-f", "--family", metavar="SPEC", help="Average regret over a family's demands, in place of -d."
)
@click.option("--instances", type=int, metavar="N", help="How many instances the family draws. Default: 30.")
@click.option(
    "-b",
    "--benchmark",
    metavar="SPEC",
    help="The benchmark against which regret is measured. Default: fixed-price.",
)
@click.option(
    "--items",
    metavar="K | LOW..HIGH",
    help="The number of items, k, or a range of them. Default: 100..100000, or 100..10000 with a family.",
)
@click.option(
    "--buyers",
    metavar="N | LOW..HIGH",
    help="The number of buyers, n, or a range of them, in place of --ratio.",
)
@click.option(
    "--ratio",
    type=float,
    metavar="SHARE",
    help="The ratio of items to buyers, k/n, at every size. Default: the market's, or 0.1.",
)
@click.option(
    "--points",
    type=int,
    metavar="N",
    help="How many sizes to play in the range. Default: 25, or 7 with a family.",
)
@click.option(
    "--bound",
    type=click.Choice(["general", "regular", "lower", "few-items", "gap"]),
    default="general",
    help="The theoretical bound by which regret is divided. In order, the choices are (k log n)^(2/3), "
    "sqrt(k) log n, k^(2/3), k^(3/4) and sqrt(k). Default: general.",
)
@click.option("--worst", is_flag=True, help="At each size, take the largest regret on any of the demands.")
@options.replications
@options.seed
@options.jobs
@options.timeout
@options.scheduler
@click.option(
    "--out",
    type=Path,
    default="scaling-results",
    metavar="DIR",
    help="Where results are kept. Default: scaling-results.",
)
@click.option(
    "--plot",
    type=Path,
    metavar="FILE",
    help="Where to save the plot, as PNG, PDF or SVG. Default: DIR/scaling.png.",
)
@click.option("--width", type=click.FloatRange(2, 30), metavar="INCHES", help="The width of the plot.")
@click.option("--no-titles", is_flag=True, help="Leave the title off the plot.")
@options.output_format()
@click.option("--cells", is_flag=True, help="Show the regret at every size.")
def scaling(
    plot: Path | None, width: float | None, no_titles: bool, format: str, cells: bool, **chosen: Any
) -> None:
    """Measure how regret grows with the items or the buyers.

    Regret is what a benchmark earns, minus what the strategy earns. Give a range for either --items or
    --buyers. The sizes played are evenly spaced in it on a logarithmic scale. By default capped-ucb,
    descending-prices and ucb1 play on the demand uniform, with 20 replications.
    """
    from pricearena_tournaments._commands.scaling import scaling
    from pricearena_tournaments._output.figures.canvas import check_place

    plot = plot or chosen["out"] / "scaling.png"
    check_place(plot, chosen["out"])
    found = scaling(**chosen)
    click.echo(found.table(format, cells=cells))
    found.plot(plot, title=not no_titles, width=width)
    options.log(f"The plot is {plot}.")
    sys.exit(bool(found.failures))


COMMANDS = (scaling,)

"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

FORMATS = ("text", "markdown", "latex", "csv", "json")
DEFAULT_OUT = "tournament-results"


def log(message: str) -> None:
    click.echo(message, err=True)


def many(*names: str, metavar: str, help: str) -> Callable[[F], F]:
    """An option that can be repeated, and is None if it is absent."""
    return click.option(
        *names, multiple=True, metavar=metavar, help=help, callback=lambda _, __, given: given or None
    )


def output_format(*choices: str) -> Callable[[F], F]:
    return click.option(
        "--format", type=click.Choice(choices or FORMATS), default="text", help="Default: text."
    )


strategies = many(
    "-s",
    "--strategy",
    "strategies",
    metavar="SPEC",
    help="A strategy, such as capped-ucb, or a FILE.py. Write LABEL=SPEC to name its row. Repeatable.",
)
demands = many(
    "-d",
    "--demand",
    "demands",
    metavar="SPEC",
    help="A demand, such as beta(a=2, b=5), or a file of what each buyer would pay. Repeatable.",
)
markets = many(
    "-m",
    "--market",
    "markets",
    metavar="MARKET",
    help="BUYERS:ITEMS, such as 1000:100, or market(buyers=..., items=..., ...) to add periods, costs or "
    "rules. Repeatable.",
)
family = click.option(
    "-f",
    "--family",
    metavar="SPEC",
    help="Draw random demands and markets from this family, such as retail, in place of -d and -m.",
)
instances = click.option(
    "--instances",
    type=int,
    metavar="N",
    help="How many instances (a demand with a market) to draw from the family.",
)
benchmarks = many(
    "-b",
    "--benchmark",
    "benchmarks",
    metavar="SPEC",
    help="A benchmark, such as online-optimum. Repeatable. Scores are percentages of the first one.",
)
replications = click.option(
    "-r", "--replications", type=int, metavar="N", help="How many times each strategy plays each instance."
)
seed = click.option("--seed", type=int, metavar="N", help="The random seed for the simulated buyers.")
jobs = click.option(
    "-j", "--jobs", type=int, metavar="N", help="Worker processes. Default: one for each core."
)
timeout = click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="The time limit for one run. Default: 60, plus 1 for each 10,000 buyers and each further season.",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Play on this Dask scheduler's workers.")
out = click.option(
    "--out",
    type=Path,
    default=DEFAULT_OUT,
    metavar="DIR",
    help=f"Where results are kept. Default: {DEFAULT_OUT}.",
)
precise = click.option(
    "--precise",
    is_flag=True,
    default=None,
    help="Narrow the intervals by subtracting the random variation in sales (a control variate). Slower.",
)
curves = click.option(
    "--curves", is_flag=True, help="Also show how regret grows during the season, or from season to season."
)
timings = click.option("--timings", is_flag=True, help="Also show the processor time of each strategy.")
only = click.option("--only", multiple=True, metavar="LABEL", help="Show only this row. Repeatable.")
top = click.option("--top", type=click.IntRange(min=1), metavar="N", help="Show only the N best rows.")
vs = click.option(
    "--vs", metavar="LABEL", help="Show each row's difference in score from this row, on the same buyers."
)
plot = click.option(
    "--plot",
    type=Path,
    metavar="FILE",
    help="Save a PNG, PDF or SVG. It shows the regret with --curves, and otherwise the scores (against the "
    "swept parameter, if there is one).",
)
no_title = click.option("--no-title", "--no-titles", is_flag=True, help="Leave the title off the plot.")
width = click.option(
    "--width", type=float, metavar="INCHES", help="The width of the plot, such as 3.3 for a paper's column."
)
cells = click.option("--cells", is_flag=True, help="Also show each strategy's result on each instance.")
cite = click.option("--cite", is_flag=True, help="Print a methods sentence and BibTeX in place of the table.")
runs = click.option(
    "--runs", is_flag=True, help="Print each replication's revenue and sales, as CSV or JSON."
)
compact = click.option(
    "--compact",
    is_flag=True,
    help="With --format json, print the same record in a form that is several times smaller.",
)
fingerprint = click.option(
    "--fingerprint",
    metavar="F",
    help="Use the stored tournament with this fingerprint, the code that is printed above its table.",
)

"""Commands for a plugin's author: new and check."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command()
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(["strategy", "demand", "benchmark", "family"]),
    default="strategy",
    show_default=True,
    help="The kind of plugin to write.",
)
@click.option("--remember", is_flag=True, help="Write a strategy that learns from season to season.")
def new(name: str, kind: Any, remember: bool) -> None:
    """Write an installable plugin project in the folder NAME."""
    from pricearena_tournaments._commands.scaffold import scaffold

    click.echo(scaffold(name, kind, Path(), remember))


@click.command()
@click.argument("spec", metavar="NAME")
@click.option(
    "--timeout",
    type=float,
    default=60,
    metavar="SECONDS",
    help="The time limit for all the checks together. Default: 60.",
)
def check(spec: str, timeout: float) -> None:
    """Check that a plugin does what the simulator requires.

    NAME is a strategy, a demand, a benchmark or a family, with any parameters, or a FILE.py.
    """
    from pricearena_tournaments._commands.check import check_components

    sys.exit(not check_components(spec, timeout, click.echo, options.log))


COMMANDS = (new, check)

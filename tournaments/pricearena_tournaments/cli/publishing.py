"""The command `report`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from pricearena_tournaments.cli import options


@click.command()
@click.argument("folder", type=Path, default=options.DEFAULT_OUT, metavar="[DIR | published]")
@options.fingerprint
@click.option("--only", multiple=True, metavar="LABEL", help="Show only this strategy. Repeatable.")
@click.option("--top", type=int, metavar="N", help="Show the best N strategies, and any that --only names.")
@click.option("--all", "draw_all", is_flag=True, help="Draw every instance, however large the page becomes.")
@click.option("--out", "page", type=Path, metavar="FILE.html", help="Write the page here.")
@click.option(
    "--figures",
    type=click.Choice(["pdf", "svg", "png"]),
    multiple=True,
    help="Also save each figure in DIR/figures, in this format. Repeatable.",
)
@click.option("--width", type=float, metavar="INCHES", help="The width of the saved figures. Default: 8.")
@click.option("--no-titles", "--no-title", is_flag=True, help="Save the figures without their titles.")
def report(folder: Path, figures: tuple[str, ...], page: Path | None, **chosen: Any) -> None:
    """Write the last tournament in DIR as one page, DIR/report.html.

    With the word published in place of DIR, write all the published leaderboards to published.html. Either
    page is a single file that needs no network.
    """
    from pricearena_tournaments._commands.report import means_published, write_published, write_report
    from pricearena_tournaments._output.figures.paper import Layout
    from pricearena_tournaments._output.tables.board import Choice

    if means_published(folder):
        if figures or any(chosen.values()):
            raise click.UsageError(
                "`report published` always shows every board in full, so it takes only --out"
            )
        click.echo(write_published(page))
        return
    if not figures and (chosen["width"] is not None or chosen["no_titles"]):
        raise click.UsageError("--width and --no-titles are for saved figures: add --figures pdf, svg or png")
    page = write_report(
        folder,
        figures,
        options.log,
        chosen["fingerprint"],
        choice=Choice(only=chosen["only"], top=chosen["top"]),
        layout=Layout(width=chosen["width"], titles=not chosen["no_titles"]),
        draw_all=chosen["draw_all"],
        page=page,
    )
    click.echo(page)


COMMANDS = (report,)

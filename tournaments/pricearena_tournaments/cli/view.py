"""The flags that choose what `run` and `show` print of a tournament."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from pricearena_tournaments.cli import options

if TYPE_CHECKING:
    from pricearena_tournaments._scoring.record import Record


def view_options(command: options.F) -> options.F:
    tables = (options.cells, options.curves, options.timings, options.only, options.top, options.vs)
    figures = (options.plot, options.no_title, options.width)
    others = (options.runs, options.compact, options.cite)
    for option in reversed((options.output_format(), *tables, *figures, *others)):
        command = option(command)
    return command


@attrs.frozen
class View:
    format: str
    cells: bool = False
    curves: bool = False
    timings: bool = False
    only: tuple[str, ...] = ()
    top: int | None = None
    vs: str | None = None
    runs: bool = False
    compact: bool = False
    cite: bool = False
    plot: Path | None = None
    no_title: bool = False
    width: float | None = None

    @classmethod
    def taken_from(cls, chosen: dict[str, Any]) -> View:
        """Remove the view's flags from a command's arguments, and refuse those that do not go together."""
        view = cls(*(chosen.pop(field.name) for field in attrs.fields(cls)))
        if view.runs and (view != cls(view.format, runs=True) or view.format in ("markdown", "latex")):
            raise click.UsageError(
                "--runs prints CSV or JSON in place of the tables, so it cannot be combined with another "
                "format, or with options for tables and plots"
            )
        if view.compact and (view.format != "json" or view.cite or view.only or view.top or view.vs):
            raise click.UsageError(
                "--compact prints the whole record as JSON: give it with --format json, and without --cite, "
                "--only, --top or --vs"
            )
        if view.plot:
            from pricearena_tournaments._output.figures.canvas import check_place

            check_place(view.plot, chosen.get("out", Path()))
        elif view.no_title or view.width is not None:
            raise click.UsageError("--no-title and --width go with --plot FILE")
        return view

    def print(self, boards: list[tuple[Record, Path]]) -> None:
        """Each board is a record, and the folder or the file that it came from."""
        from pricearena_tournaments._output.citation import citation
        from pricearena_tournaments._output.tables import render
        from pricearena_tournaments._scoring.record_files import to_json

        if len(boards) > 1 and (self.runs or self.cite or self.compact or self.plot):
            raise click.UsageError("--runs, --cite, --compact and --plot take one tournament")
        records = [self._completed(*board) for board in boards]
        if self.runs:
            self._print_runs(*boards[0])
        elif self.cite:
            click.echo(citation(records[0], latex=self.format == "latex"))
        elif self.compact:
            click.echo(to_json(records[0], compact=True))
        else:
            views: dict[str, Any] = {"only": self.only, "top": self.top, "curves": self.curves}
            shown = records if len(records) > 1 else records[0]
            click.echo(render(shown, self.format, self.cells, vs=self.vs, timings=self.timings, **views))
        if self.plot:
            from pricearena_tournaments._output.figures.results import plot

            look: dict[str, Any] = {"title": not self.no_title, "width": self.width}
            plot(records[0], self.plot, curves=self.curves, only=self.only, top=self.top, **look)
            options.log(f"The plot is {self.plot}.")

    def _completed(self, record: Record, source: Path) -> Record:
        from pricearena_tournaments._output.loading import load_curves, load_timings

        if self.curves:
            record = {**record, "curves": load_curves(source, record)}
        return {**record, "timings": load_timings(source, record)} if self.timings else record

    def _print_runs(self, record: Record, source: Path) -> None:
        from pricearena_tournaments._output.loading import check_has_runs, load_runs
        from pricearena_tournaments._output.raw_runs import run_lines

        check_has_runs(source)
        if record["sources"]:
            options.log(
                "The rows that --against borrowed from another record were not played here, so they have no "
                "runs."
            )
        sys.stdout.writelines(run_lines(record, load_runs(source, record["fingerprint"]), self.format))

"""A record as tables. Every format is made from the same record, and so carries the same numbers."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from pricearena import InputError
from pricearena._internal import suggest
from pricearena_tournaments._output.tables.across import across_boards, named_boards
from pricearena_tournaments._output.tables.board import EVERY_ROW, Board, Choice
from pricearena_tournaments._output.tables.cells import cell_table
from pricearena_tournaments._output.tables.curves import regret_tables, season_tables
from pricearena_tournaments._output.tables.flat import cells_csv, flat_cells, standings_csv, to_csv
from pricearena_tournaments._output.tables.latex import to_latex
from pricearena_tournaments._output.tables.layout import Table
from pricearena_tournaments._output.tables.leaderboard import kinds_table, leaderboard
from pricearena_tournaments._output.tables.money import doubt_table, markets_table
from pricearena_tournaments._output.tables.plain import to_html, to_markdown, to_text
from pricearena_tournaments._scoring.curves import flat_curves
from pricearena_tournaments._scoring.record import Record
from pricearena_tournaments._scoring.record_files import to_json

WRITERS = {"text": to_text, "markdown": to_markdown, "latex": to_latex, "html": to_html}

_MAX_SEASON_TABLES = 4


def render(
    record: Record | Sequence[Record],
    format: str,
    cells: bool = False,
    *,
    only: Sequence[str] = (),
    top: int | None = None,
    vs: str | None = None,
    curves: bool = False,
    timings: bool = False,
) -> str:
    """The leaderboard with the tables that follow it, or one table across several records.

    CSV holds one table, so there `cells` and `curves` replace the standings. JSON is the whole record, unless
    rows or several records are chosen: a part of a record would not verify, so then it is a list of rows.
    """
    if format not in (formats := [*WRITERS, "csv", "json"]):
        raise InputError(f"unknown format {format!r}; {suggest(format, formats)}")
    records, choice = (
        [record] if isinstance(record, dict) else record,
        Choice(only=only or (), top=top, vs=vs),
    )
    if len(records) > 1:
        if cells or curves:
            raise InputError("cells and curves can be shown for only one tournament at a time")
        if format in WRITERS:
            return WRITERS[format](across_boards(records, choice, timings))
        boards = named_boards(records, choice)[0]
        rows = [{"board": name} | row for name, board in boards.items() for row in _rows(board, vs, timings)]
        return _flat(rows, format)
    board = Board.of(records[0], choice)
    if format in WRITERS:
        return "\n\n".join(map(WRITERS[format], _tables(board, vs, cells, curves, timings)))
    if format == "json" and choice == EVERY_ROW:
        return to_json(board.record)
    if curves:
        return _flat(flat_curves(_narrowed(board)), format)
    if cells:
        return cells_csv(_narrowed(board)) if format == "csv" else _flat(flat_cells(_narrowed(board)), format)
    if format == "csv" and vs is None and not timings:
        return standings_csv(_narrowed(board))
    return _flat(_rows(board, vs, timings), format)


def _tables(board: Board, vs: str | None, cells: bool, curves: bool, timings: bool) -> list[Table]:
    tables = [leaderboard(board, vs, timings)]
    if vs is None and not timings:
        tables += filter(None, [markets_table(board), doubt_table(board), kinds_table(board)])
    seasons = list(season_tables(board))
    if curves or len(seasons) <= _MAX_SEASON_TABLES:
        tables += seasons
    else:
        tables[-1].notes.append("--curves adds a table of the scores by season for each instance.")
    if curves:
        tables += regret_tables(board)
    if cells:
        tables.append(cell_table(board))
    return tables


def _narrowed(board: Board) -> Record:
    """The record's rows of the chosen strategies, in the record's own order."""
    record, kept = board.record.copy(), set(board.labels)
    record["standings"] = [row for row in record["standings"] if row["strategy"] in kept]
    record["cells"] = [row for row in record["cells"] if row["strategy"] in kept]
    record["curves"] = [row for row in record["curves"] if row["strategy"] in kept]
    return record


def _rows(board: Board, vs: str | None, timings: bool) -> list[dict[str, Any]]:
    """Flat standings, with each row's paired difference from `vs` and its time if they are asked for."""
    pairs: dict[str, Any] = {} if vs is None else board.against(vs)
    seconds = {row["strategy"]: row["seconds_per_run"] for row in board.record.get("timings", [])}
    rows: list[dict[str, Any]] = []
    for standing in board.rows:
        rows.append({**standing, "fingerprint": board.record["fingerprint"]})
        if vs is not None:
            pair = pairs.get(standing["strategy"], {})
            rows[-1] |= {"against": vs, "difference": pair.get("difference")}
            rows[-1] |= {"difference_low": pair.get("low"), "difference_high": pair.get("high")}
            rows[-1]["p_value"] = pair.get("p_value")
        if timings:
            rows[-1]["seconds_per_run"] = seconds.get(standing["strategy"])
    return rows


def _flat(rows: Sequence[dict[str, Any]], format: str) -> str:
    if format == "csv":
        return to_csv(rows) if rows else ""
    return "[\n" + ",\n".join(f" {json.dumps(row)}" for row in rows) + "\n]"

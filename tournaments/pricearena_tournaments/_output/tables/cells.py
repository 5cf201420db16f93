"""The table of every strategy on every instance."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._output.tables.digits import column, half_width, percents, precision
from pricearena_tournaments._output.tables.layout import Column, Table, or_status
from pricearena_tournaments._output.tables.leaderboard import OVERRULED_NOTE, overruled_column
from pricearena_tournaments._output.tables.names import InstanceNames, source_notes
from pricearena_tournaments._scoring.record import Cell, cells_by_strategy


def cell_table(board: Board) -> Table:
    record, earnings = board.record, board.earnings
    names, by_strategy = InstanceNames.of(record), cells_by_strategy(record)
    groups = list(zip(*(by_strategy[label] for label in board.labels if label in by_strategy), strict=False))
    cells = [cell for group in groups for cell in group]
    # The instance with the least money needs the most decimals.
    decimals = max(precision([cell["profit"] for cell in group], _halves(group)) for group in groups)
    places = [name for name, group in zip(names.names, groups, strict=False) for _ in group]
    labels = [cell["strategy"] for cell in cells]
    columns = [
        Column("Instance", places, align="l"),
        board.strategy_column(labels),
        *result_columns(cells, earnings, decimals),
        Column("Regret", column([cell["benchmark_regret"] for cell in cells], decimals=decimals)),
        sold_column(cells),
    ]
    notes = [
        f"{earnings.capitalize()} is shown with its 95% interval. Score and regret are measured against "
        f"{board.benchmark}. Sold is the share of the items that were sold."
    ]
    if any(row["overruled"] is not None for row in board.rows):
        columns.append(overruled_column([cell["overruled"] for cell in cells]))
        notes.append(OVERRULED_NOTE)
    table = board.table(
        "cells",
        columns,
        labels,
        caption=f"Cells: {board.setting}. Fingerprint {record['fingerprint']}.",
        notes=[*notes, *source_notes(record), *names.key(range(len(names.names)))],
    )
    return attrs.evolve(table, own=frozenset())


def result_columns(cells: Sequence[Cell], earnings: str, decimals: int | None = None) -> list[Column]:
    """The cells' profits with their intervals, and their scores. With no costs, profit is called revenue."""
    profits, scores = [cell["profit"] for cell in cells], [cell["score"] for cell in cells]
    texts = column(profits, _halves(cells), decimals=decimals, interval=True)
    return [
        Column(earnings.capitalize(), or_status(texts, (cell["status"] for cell in cells)), profits),
        Column("Score %", percents(scores, decimals=1), scores),
    ]


def sold_column(cells: Sequence[Cell]) -> Column:
    shares = [cell["sell_through"] for cell in cells]
    return Column("Sold %", percents(shares, decimals=0), shares)


def _halves(cells: Sequence[Cell]) -> list[float | None]:
    return [half_width(cell["profit_low"], cell["profit_high"]) for cell in cells]

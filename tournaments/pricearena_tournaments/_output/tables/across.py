"""One table across several boards, with a column for each."""

from __future__ import annotations

import collections
import statistics
from collections.abc import Sequence

import attrs

from pricearena_tournaments._output.tables.board import EVERY_ROW, Board, Choice
from pricearena_tournaments._output.tables.digits import DIGIT_SPACE, NO_NUMBER
from pricearena_tournaments._output.tables.layout import Column, Table
from pricearena_tournaments._output.tables.leaderboard import difference_column, timing_column, timing_note
from pricearena_tournaments._output.tables.names import short_names
from pricearena_tournaments._scoring.record import Record


def named_boards(records: Sequence[Record], choice: Choice = EVERY_ROW) -> tuple[dict[str, Board], list[str]]:
    """Each board by its name, with the chosen rows, and the labels of those rows.

    Strategies that have a score on the most boards come first, in the order of their mean scores.
    """
    boards = {record["fingerprint"]: Board.of(record) for record in records}
    scores: dict[str, list[float]] = {}
    for board in boards.values():
        for row in board.rows:
            scores.setdefault(row["strategy"], []).extend([] if row["score"] is None else [row["score"]])
    order = sorted(scores, key=lambda label: (-len(scores[label]), -statistics.fmean(scores[label] or [0])))
    labels, titles = choice.among(order), {key: _title(board.record) for key, board in boards.items()}
    uses = collections.Counter(titles.values())
    return {
        titles[key] if titles[key] and uses[titles[key]] == 1 else f"{titles[key]} {key[:6]}".strip(): (
            attrs.evolve(board, rows=[row for row in board.rows if row["strategy"] in labels])
        )
        for key, board in boards.items()
    }, labels


def _title(record: Record) -> str:
    definition = record["definition"]
    demands = definition["demands"]
    title = definition["suite"] or definition["family"] or (demands[0] if len(demands) == 1 else "")
    return short_names([title])[title]


def across_boards(records: Sequence[Record], choice: Choice = EVERY_ROW, timings: bool = False) -> Table:
    boards, labels = named_boards(records, choice)
    columns, bold = [Column("Strategy", labels, align="l")], set()
    for name, board in boards.items():
        if choice.vs is None:
            columns.append(_scores(name, board, labels))
            stressed = {row["strategy"] for row in board.rows if row["rank"] == 1}
        else:
            pairs = board.against(choice.vs)
            shown = difference_column(name, [pairs.get(label) for label in labels])
            stressed = {label for label, pair in pairs.items() if pair["beats"]}
            marks = ["*" if label in stressed else DIGIT_SPACE for label in labels]
            texts = [text + mark for text, mark in zip(shown.texts, marks, strict=True)]
            columns.append(attrs.evolve(shown, texts=texts))
        bold |= {(i, len(columns) - 1) for i, label in enumerate(labels) if label in stressed}
    notes = [
        f"{name}: {board.setting}, against {board.benchmark}. Fingerprint {board.record['fingerprint']}."
        for name, board in boards.items()
    ]
    if choice.vs is None:
        caption = "Score % on each board, with its 95% interval."
    else:
        caption = (
            f"Score minus that of {choice.vs} on each board, in percentage points, with its 95% interval."
        )
        notes.insert(
            0, "* marks a significant difference (paired test at the 5% level, with Holm's correction)."
        )
    if timings:
        columns += [timing_column(board.record, labels, f"{name}, ms") for name, board in boards.items()]
        notes.insert(0, timing_note(*boards.values()))
    return Table.of(
        columns,
        name="boards-" + "-".join(board.record["fingerprint"][:4] for board in boards.values()),
        caption=caption,
        bold=frozenset(bold),
        repeated=1,
        labels=labels,
        notes=notes,
    )


def _scores(name: str, board: Board, labels: list[str]) -> Column:
    scores = board.score_column()
    texts = dict(zip(board.labels, scores.texts, strict=True))
    values = {row["strategy"]: row["score"] for row in board.rows}
    return Column(name, [texts.get(label, NO_NUMBER) for label in labels], [*map(values.get, labels)])

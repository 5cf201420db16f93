"""Results over time as tables: the score in each season, and the regret so far."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Iterator
from typing import cast

import attrs

from pricearena._internal import parse_market
from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._output.tables.digits import column, half_width, percents
from pricearena_tournaments._output.tables.layout import Column, Table, best_in
from pricearena_tournaments._output.tables.names import InstanceNames, counted
from pricearena_tournaments._scoring.record import CurveRow

_COLUMNS = 5
_LEAST_INSTANCES = 5
FAMILY_SEASONS = (
    "A season's figure averages the instances that have at least that many seasons, and is left out if few "
    "do."
)
_EARLY_SEASONS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


@attrs.frozen(kw_only=True)
class Curves:
    """The strategies' curves on one `instance`, counted from 1, or on a family's mean if that is None.

    `where` names the instance, if it is one of several.
    """

    instance: int | None
    where: str
    axis: str
    rows: dict[str, CurveRow]

    @property
    def suffix(self) -> str:
        """The end of a caption."""
        if self.instance is None:
            return ", averaged over the instances."
        return f", on {self.where}." if self.where else "."

    @property
    def steps(self) -> list[int]:
        return max((row["steps"] for row in self.rows.values()), key=len)

    @property
    def runs(self) -> int:
        return min(row["runs"] for row in self.rows.values())


def curves_of(board: Board) -> list[Curves]:
    """A family is shown by its mean alone."""
    groups: dict[tuple[int | None, str], dict[str, CurveRow]] = {}
    for row in board.record["curves"]:
        groups.setdefault((row["instance"], row["axis"]), {})[row["strategy"]] = row
    pooled, names = any(instance is None for instance, _ in groups), InstanceNames.of(board.record).names
    found = [
        Curves(
            instance=instance,
            where="" if instance is None or len(names) == 1 else names[instance - 1],
            axis=axis,
            rows={label: _supported(rows[label], board) for label in board.labels if label in rows},
        )
        for (instance, axis), rows in groups.items()
        if instance is None or not pooled
    ]
    return [curves for curves in found if curves.rows]


def _supported(row: CurveRow, board: Board) -> CurveRow:
    """A family's curve by season stops where too few of its instances have that many seasons."""
    if row["instance"] is not None or row["axis"] != "season":
        return row
    lengths = sorted(map(_seasons, (instance["market"] for instance in board.record["instances"])))
    lengths = [length for length in lengths if length > 1] or [row["steps"][-1]]
    last = lengths[-min(len(lengths), max(_LEAST_INSTANCES, len(lengths) // 4))]
    count = bisect.bisect_right(row["steps"], last) or 1
    return cast(
        CurveRow, {key: value[:count] if isinstance(value, list) else value for key, value in row.items()}
    )


@functools.lru_cache(maxsize=10_000)
def _seasons(market: str) -> int:
    return parse_market(market).seasons


def season_tables(board: Board) -> Iterator[Table]:
    for curves in curves_of(board):
        if curves.axis != "season":
            continue
        columns = [board.strategy_column(curves.rows)]
        for step in _seasons_shown(curves.steps):
            scores, halves = _at(curves, step, "step_score", "step_low", "step_high")
            before = max([0, *(earlier for earlier in curves.steps if earlier < step)])
            header = f"Season {step:,}" if step == before + 1 else f"{before + 1:,}–{step:,}"
            columns.append(Column(header, percents(scores, halves, decimals=1, interval=True), scores))
        note = (
            "Each column counts only the earnings of the seasons in its heading, as a percentage of "
            f"{board.benchmark}."
        )
        if curves.instance is None:
            note += f" {FAMILY_SEASONS}"
        yield board.table(
            f"seasons-{curves.instance or 'mean'}",
            columns,
            list(curves.rows),
            caption=f"Score % by season{curves.suffix}",
            bold=best_in(columns, 1),
            repeated=1,
            notes=[note],
        )


def regret_tables(board: Board) -> Iterator[Table]:
    for curves in curves_of(board):
        steps, columns = curves.steps, [board.strategy_column(curves.rows)]
        for step in _evenly(steps, _COLUMNS):
            regrets, halves = _at(curves, step, "regret", "regret_low", "regret_high")
            header = f"{step}%" if curves.axis == "percent" else f"{curves.axis.capitalize()} {step:,}"
            if curves.instance is None:
                texts = percents(regrets, halves, interval=True)
            else:
                texts = column(regrets, halves, interval=True)
            columns.append(Column(header, texts, regrets, lower_is_better=True))
        yield board.table(
            f"regret-{curves.instance or 'mean'}",
            columns,
            list(curves.rows),
            caption=f"Regret so far against {board.benchmark}{curves.suffix}",
            repeated=1,
            notes=[regret_note(board, curves)],
        )


def regret_note(board: Board, curves: Curves) -> str:
    notes = [
        f"Regret so far is what {board.benchmark} earns up to that point, minus what the strategy earned."
    ]
    if curves.axis != "season":
        notes.append(
            "The benchmark's total is spread over the season at the pace at which a seller who knows the "
            "demand earns it."
        )
    if curves.instance is None:
        notes.append("Regret is a percentage of the benchmark for one whole season.")
        if curves.axis == "season":
            notes.append(FAMILY_SEASONS)
    elif curves.runs < board.record["definition"]["replications"]:
        notes.append(
            f"The curve's shape comes from {counted(curves.runs, 'run')}, and the curve is shifted so that "
            "it ends at the mean regret of all the runs."
        )
    return " ".join(notes)


def _at(curves: Curves, step: int, *keys: str) -> tuple[list[float | None], list[float | None]]:
    """Each strategy's value at this step, and its half-width. The keys name the value and its two ends."""
    points = [
        [row[key][row["steps"].index(step)] if step in row["steps"] else None for key in keys]  # type: ignore[literal-required]
        for row in curves.rows.values()
    ]
    return [value for value, _, _ in points], [half_width(low, high) for _, low, high in points]


def _evenly(steps: list[int], count: int) -> list[int]:
    targets = (steps[-1] * part / count for part in range(1, count + 1))
    return sorted({min(steps, key=lambda step: abs(step - target)) for target in targets})


def _seasons_shown(steps: list[int]) -> list[int]:
    """The first and the last, and round numbers between them, since most learning happens early."""
    if len(steps) <= _COLUMNS:
        return steps
    rounds = sorted({step for step in _EARLY_SEASONS if step in steps} | {steps[0], steps[-1]})
    return sorted({rounds[round(i * (len(rounds) - 1) / (_COLUMNS - 1))] for i in range(_COLUMNS)})

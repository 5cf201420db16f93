"""The leaderboard, and the table of scores by kind of instance."""

from __future__ import annotations

from collections.abc import Iterator

from pricearena_tournaments._output.tables import money
from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._output.tables.digits import NO_NUMBER, column, half_width, percents
from pricearena_tournaments._output.tables.layout import Column, Table, best_in
from pricearena_tournaments._output.tables.names import InstanceNames, short_names, source_notes
from pricearena_tournaments._scoring.record import (
    Comparison,
    Record,
    Standing,
    is_first_release,
    is_resampled,
)

# A column with the note that explains it.
Explained = tuple[Column, str]


def leaderboard(board: Board, vs: str | None = None, timings: bool = False) -> Table:
    """With `vs` or `timings`, their columns replace the details, so that the table stays narrow."""
    record, for_seller = board.record, money.is_for_a_seller(board.record)
    places = [board.place(row) for row in board.rows]
    parts = [
        (Column("#", [NO_NUMBER if at is None else str(at) for at in places], places, "l", True), ""),
        (board.strategy_column(), ""),
        *(money.columns(board) if for_seller else []),
        _score(board),
        _ranks(board),
    ]
    if vs is not None:
        parts += _differences(board, vs)
    if timings:
        parts.append((timing_column(record, board.labels, "ms a run"), timing_note(board)))
    if vs is None and not timings:
        parts += _details(board, for_seller)
    notes = [note for _, note in parts if note]
    if len(board.rows) < len(board.ranked):
        notes.append(
            f"{len(board.rows)} of the {len(board.ranked)} strategies are shown. Ranks are among all of them."
        )
    if is_first_release(record) and not money.shares_a_currency(record):
        notes.append("Regret is left out, since the demands may be in different currencies.")
    notes += source_notes(record)
    notes += [f"The {row['kind']} {row['label']} failed ({row['status']})." for row in record["failures"]]
    return board.table(
        "leaderboard",
        [part for part, _ in parts],
        headline=money.headline(board) if for_seller else "",
        caption=f"Leaderboard: {board.setting}. Fingerprint {record['fingerprint']}.",
        bold=frozenset((i, j) for i, row in enumerate(board.rows) if row["rank"] == 1 for j in (1, 2)),
        notes=[*notes, *record["notes"]],
    )


def rank_range(row: Standing) -> str:
    if row["rank"] is None:
        return NO_NUMBER
    return (
        f"{row['rank']}" if row["rank_worst"] in (None, row["rank"]) else f"{row['rank']}–{row['rank_worst']}"
    )


def _score(board: Board) -> Explained:
    scores, instances = board.score_column(), board.record["instances"]
    note = f"Score is {board.earnings} as a percentage of the benchmark {board.benchmark}"
    note += ", averaged over the instances." if len(instances) > 1 else "."
    if any(row["base_profit"] for row in instances):
        note += (
            " The profit and the benchmark both leave out the whole stock's salvage value and what was paid "
            "for it, since prices do not affect those."
        )
    if any("±" in text for text in scores.texts):
        note += " Intervals (±) are 95%."
    return scores, note


def _ranks(board: Board) -> Explained:
    middles = [row["rank"] and row["rank"] + (row["rank_worst"] or row["rank"]) for row in board.rows]
    return (
        Column("Rank range", [*map(rank_range, board.rows)], middles, lower_is_better=True),
        "Rank range gives the ranks that paired tests cannot rule out (5% level, with Holm's correction).",
    )


def _details(board: Board, for_seller: bool) -> Iterator[Explained]:
    record, rows = board.record, board.rows
    if is_resampled(record):
        wins = [row["wins"] for row in rows]
        yield (
            Column("Wins %", percents(wins, decimals=0), wins),
            "Wins is the share of the resampled demands on which the strategy earns most.",
        )
    elif record["definition"]["family"]:
        lows = [row["low_quantile"] for row in rows]
        yield (
            Column("Low %", percents(lows, decimals=0), lows),
            "Low is the 10th percentile: the strategy scores less than this on one instance in ten.",
        )
    elif len(record["instances"]) > 1 and not for_seller:
        yield from _worst(board)
    if not record["definition"]["family"]:
        yield from _regret(board)
    if any(row["overruled"] is not None for row in rows):
        yield overruled_column([row["overruled"] for row in rows]), OVERRULED_NOTE


OVERRULED_NOTE = (
    "Overruled is the share of periods in which the strategy's price broke a rule of the market, and was "
    "moved to the nearest price allowed."
)


def overruled_column(shares: list[float | None]) -> Column:
    texts = percents(shares, decimals=0)
    texts = ["<1" if share and text == "0" else text for share, text in zip(shares, texts, strict=True)]
    return Column("Overruled %", texts, shares, lower_is_better=True)


def _worst(board: Board) -> Iterator[Explained]:
    names = InstanceNames.of(board.record)
    places = {(row["demand"], row["market"]): place for place, row in enumerate(board.record["instances"])}
    where = [places.get((row["worst_demand"] or "", row["worst_market"] or "")) for row in board.rows]
    worst = [row["worst_score"] for row in board.rows]
    yield Column("Worst %", percents(worst, decimals=0), worst), ""
    key = "".join(f" {line}." for line in names.key(place for place in where if place is not None))
    yield (
        Column("Worst instance", [NO_NUMBER if at is None else names.names[at] for at in where], align="l"),
        f"Worst is the strategy's lowest score on one instance.{key}",
    )


def _regret(board: Board) -> Iterator[Explained]:
    regrets = [row["benchmark_regret"] for row in board.rows]
    if all(regret is None for regret in regrets) or not money.shares_a_currency(board.record):
        return
    halves = [half_width(row["benchmark_regret_low"], row["benchmark_regret_high"]) for row in board.rows]
    averaged = ", averaged over the instances" if len(board.record["instances"]) > 1 else ""
    yield (
        Column("Regret", column(regrets, halves), regrets, lower_is_better=True),
        f"Regret is the {board.earnings} of {board.benchmark} minus the strategy's{averaged}.",
    )


def _differences(board: Board, rival: str) -> list[Explained]:
    found = board.against(rival)
    pairs = [found.get(label) for label in board.labels]
    p_values = [None if pair is None else pair["p_value"] for pair in pairs]
    note = (
        f"Difference is the strategy's score minus that of {rival}, in percentage points, on the same "
        "buyers. Its interval is for that pair alone, while the p-value is corrected for testing all the "
        "pairs (Holm's method)."
    )
    return [
        (difference_column("Difference", pairs), note),
        (Column("p", [*map(p_value, p_values)], p_values, lower_is_better=True), ""),
        (Column("Verdict", [NO_NUMBER if pair is None else verdict(pair) for pair in pairs], align="l"), ""),
    ]


def difference_column(header: str, pairs: list[Comparison | None]) -> Column:
    gaps = [None if pair is None else pair["difference"] for pair in pairs]
    halves = [None if pair is None else half_width(pair["low"], pair["high"]) for pair in pairs]
    return Column(header, money.signed(percents(gaps, halves, interval=True)), gaps)


def verdict(pair: Comparison) -> str:
    if not pair["beats"]:
        return "undecided"
    return "wins" if pair["difference"] > 0 else "loses"


def p_value(value: float | None) -> str:
    if value is None:
        return NO_NUMBER
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def timing_note(*boards: Board) -> str:
    note = "Times are the mean milliseconds of one run on the machine that played it, not counting compiling."
    if any(row["borrowed"] for board in boards for row in board.rows):
        note += " A row that --against borrowed from another record was not played here, so it has no time."
    return note


def timing_column(record: Record, labels: list[str], header: str) -> Column:
    seconds = {row["strategy"]: row["seconds_per_run"] for row in record.get("timings", [])}
    times = [None if (taken := seconds.get(label)) is None else 1000 * taken for label in labels]
    # Times span orders of magnitude, so each keeps its own three digits.
    return Column(header, [column([time])[0] for time in times], times, lower_is_better=True)


def kind_counts(record: Record) -> dict[str, int]:
    """A family's kinds, the commonest first, with their numbers of scored instances."""
    return {row["kind"]: row["instances"] for row in record["kinds"]}


def kinds_table(board: Board) -> Table | None:
    counts = kind_counts(board.record)
    labels = [row["strategy"] for row in board.rows if row["score"] is not None]
    if len(counts) < 2 or not labels:
        return None
    names, columns = short_names(counts), [board.strategy_column(labels)]
    scores = {(row["strategy"], row["kind"]): row["score"] for row in board.record["kinds"]}
    for kind in counts:
        values = [scores.get((label, kind)) for label in labels]
        columns.append(Column(names[kind], percents(values, decimals=0), values))
    listed = ", ".join(f"{count:,} {kind}" for kind, count in counts.items())
    return board.table(
        "kinds",
        columns,
        labels,
        caption="Score % on each kind of instance.",
        bold=best_in(columns, 1),
        repeated=1,
        notes=[f"The instances are {listed}."],
    )

"""What a seller with one demand wants to know: each strategy's profit, and its gain over one price."""

from __future__ import annotations

import statistics

import numpy as np

from pricearena._internal import parse_market
from pricearena_tournaments._output.tables.board import Board
from pricearena_tournaments._output.tables.digits import (
    NO_NUMBER,
    amount,
    column,
    half_width,
    number,
    percents,
    price,
)
from pricearena_tournaments._output.tables.layout import Column, Table, or_status
from pricearena_tournaments._output.tables.names import counted, market_names
from pricearena_tournaments._scoring.record import (
    Record,
    Standing,
    cells_by_strategy,
    is_first_release,
    is_resampled,
)
from pricearena_tournaments._scoring.standings import in_one_currency


def is_for_a_seller(record: Record) -> bool:
    """Whether the tournament has one demand in money, or the resamples of one."""
    instances = record["instances"]
    one_demand = is_resampled(record) or (
        not record["definition"]["family"] and len({row["demand"] for row in instances}) == 1
    )
    in_money = all(row["max_price"] not in (None, 1) and row["fixed_price"] is not None for row in instances)
    return one_demand and in_money and any(row["profit"] is not None for row in record["standings"])


def shares_a_currency(record: Record) -> bool:
    """Release 0.1.0 averaged regret over any demands and kept no max_price, but a price above 1 is money."""
    if not is_first_release(record):
        return in_one_currency(record["instances"])
    sold = ((cell["revenue"] or 0, (cell["sell_through"] or 0) * cell["items"]) for cell in record["cells"])
    in_money = any(revenue > items * (1 + 1e-9) for revenue, items in sold)
    return not in_money or len({row["demand"] for row in record["instances"]}) == 1


def signed(texts: list[str]) -> list[str]:
    """Numbers with a plus sign before those that are above 0."""
    return [
        text if text.startswith("-") or not text.split(" ")[0].strip("0.") else f"+{text}" for text in texts
    ]


def columns(board: Board) -> list[tuple[Column, str]]:
    """Profit and gain, each with its note."""
    rows, record = board.rows, board.record
    profits, gains = [row["profit"] for row in rows], [_gain(row) for row in rows]
    halves = [half_width(row["profit_low"], row["profit_high"]) for row in rows]
    gain_halves = [half_width(row["regret_low"], row["regret_high"]) for row in rows]
    # The range over resamples need not be even on both sides, so it has a table of its own.
    texts = column(profits, halves, interval=not is_resampled(record))
    note = "Profit is the mean for one season"
    if len(record["instances"]) > 1:
        note += f", averaged over the {'resampled demands' if is_resampled(record) else 'markets'}"
    note += ". No cost was given, so it equals revenue." if board.earnings == "revenue" else "."
    return [
        (Column("Profit", or_status(texts, (row["status"] for row in rows)), profits), note),
        (
            Column("Gain", signed(column(gains, gain_halves)), gains),
            "Gain is profit minus that of the best single price, which only a seller who knew the demand "
            f"could choose.{_about_fixed(board)}",
        ),
    ]


def _gain(row: Standing) -> float | None:
    return None if row["regret"] is None else -row["regret"]


def _about_fixed(board: Board) -> str:
    """The built-in `fixed` is easily taken for the best single price."""
    is_built_in = any(
        row["kind"] == "strategy" and row["label"] == row["spec"] == "fixed"
        for row in board.record["components"]
    )
    if not is_built_in or "fixed" not in board.labels:
        return ""
    cell, *others = cells_by_strategy(board.record)["fixed"]
    sold = (cell["sell_through"] or 0) * cell["items"]
    posted = f", {price(cell['revenue'] / sold)}" if cell["revenue"] and sold and not others else ""
    if cell["overruled"]:
        posted = ""
    return f" The strategy named fixed is something else: it posts a preset price{posted}."


def headline(board: Board) -> str:
    """One sentence: what the best single price earns, and what the leading strategy gains over it."""
    leader = board.ranked[0]
    if leader["profit"] is None or (gain := _gain(leader)) is None:
        return ""
    profit = number(leader["profit"], half_width(leader["profit_low"], leader["profit_high"]))
    tied = sum(row["rank"] == 1 for row in board.ranked) - 1
    others = f" (tied with {counted(tied, 'other')})" if tied > 0 else ""
    return (
        f"{_single_price(board.record)}; the top strategy, {leader['strategy']}{others}, earns {profit}, "
        f"{_outcome(board, leader, gain)}."
    )


def _single_price(record: Record) -> str:
    first, count = record["instances"][0], len(record["instances"])
    earns = amount(statistics.fmean(row["fixed_price"] or 0 for row in record["instances"]))
    if count > 1:
        over = "resamples of the data" if is_resampled(record) else "markets"
        return f"Averaged over {count:,} {over}, the best single price for each earns {earns}"
    if first["best_price"] is None:
        return f"The best single price earns {earns}"
    opening = parse_market(first["market"]).opening if first["ruled"] else None
    after = "" if opening in (None, first["best_price"]) else f", after opening at {price(opening or 0)},"
    return f"The best single price{after} is {price(first['best_price'])} and earns {earns}"


def _outcome(board: Board, leader: Standing, gain: float) -> str:
    half = half_width(leader["regret_low"], leader["regret_high"])
    if is_resampled(board.record) and half is not None:
        ends = [-(leader["regret_high"] or 0), -(leader["regret_low"] or 0)]
        mean, low, high = signed(column([gain, *ends], [half] * 3))
        return f"a difference of {mean} ({low} to {high} on 95% of the resamples)"
    size = number(abs(gain), half, interval=True)
    if abs(gain) <= 1e-9 * abs(leader["profit"] or 0):
        return "which is the same"
    if half is not None and abs(gain) <= half:
        return f"a difference of {signed([number(gain, half, interval=True)])[0]}, which is within chance"
    return f"a gain of {size}" if gain > 0 else f"which is {size} less"


def markets_table(board: Board) -> Table | None:
    """For a seller who tried several markets: the best single price and the top strategy in each."""
    record = board.record
    if not is_for_a_seller(record) or is_resampled(record) or len(instances := record["instances"]) < 2:
        return None
    cells, names = cells_by_strategy(record), market_names(row["market"] for row in instances)
    groups = zip(*(cells[label] for label in board.labels), strict=True)
    tops = [
        max(group, key=lambda cell: (cell["profit"] is not None, cell["profit"] or 0)) for group in groups
    ]
    halves = [half_width(cell["profit_low"], cell["profit_high"]) for cell in tops]
    prices, earned = [row["best_price"] for row in instances], [row["fixed_price"] for row in instances]
    profits = [cell["profit"] for cell in tops]
    gains = [None if cell["regret"] is None else -cell["regret"] for cell in tops]
    return Table.of(
        [
            Column("Market", [names[row["market"]] for row in instances], align="l"),
            Column("Best single price", [NO_NUMBER if at is None else price(at) for at in prices], prices),
            Column("It earns", column(earned, halves), earned),
            Column("Top strategy", [board.names[cell["strategy"]] for cell in tops], align="l"),
            Column("Profit", column(profits, halves, interval=True), profits),
            Column("Gain", signed(column(gains, halves)), gains),
        ],
        name=f"markets-{record['fingerprint']}",
        caption="The best single price and the top strategy in each market.",
        notes=[f"{name} is {label}." for label, name in names.items() if name != label],
    )


def doubt_table(board: Board) -> Table | None:
    """How each strategy's profit varies over the demands that the data could have come from."""
    if not is_resampled(board.record):
        return None
    cells = cells_by_strategy(board.record)
    labels = [row["strategy"] for row in board.rows if row["score"] is not None]
    profits = [[cell["profit"] for cell in cells[label] if cell["profit"] is not None] for label in labels]
    gains = [[cell["regret"] < 0 for cell in cells[label] if cell["regret"] is not None] for label in labels]
    columns = [board.strategy_column(labels)]
    for header, share in (("Low", 0.025), ("Median", 0.5), ("High", 0.975)):
        values = [float(np.quantile(each, share)) for each in profits]
        columns.append(Column(header, column(values), values))
    ahead = [statistics.fmean(each) if each else None for each in gains]
    columns.append(Column("Gains %", percents(ahead, decimals=0), ahead))
    return board.table(
        "doubt",
        columns,
        labels,
        caption=f"Each strategy's {board.earnings} on {len(board.record['instances']):,} demands, each "
        "fitted to a bootstrap sample of the data.",
        notes=[
            "95% of these demands give a result from Low to High, so that range shows the uncertainty of "
            "the estimated demand, together with the randomness of "
            f"{counted(board.record['definition']['replications'], 'run')} on each demand. Gains is the "
            "share of the demands on which the strategy beats that demand's best single price."
        ],
    )

"""Which rows of a history ran out of stock, and warnings of rows that seem to have."""

import re
from collections.abc import Collection

import numpy as np

from pricearena import Floats
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.notes import count
from pricearena_plugins._datafiles.numbers import Mask
from pricearena_plugins._datafiles.reading import Reading
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._fitting.rows import Codes

_AT_END = frozenset(
    ["left", "end", "ending", "closing", "close", "remaining", "after", "unsold", "eop", "eow"]
)
_AT_START = frozenset(["start", "starting", "opening", "open", "begin", "beginning", "before", "bop", "bow"])
_FLAG = re.compile(r"(sold|stock) ?out|out of stock|\boos\b")


def limit_columns(table: Table, taken: Collection[Column]) -> list[Column]:
    """The columns whose headers say that they hold a stock or a capacity."""
    return [
        column
        for column in table.columns
        if column not in taken and column.cells and (column.numeric or column.in_words)
        if column.suggests("stock", "capacity") or _FLAG.search(fold(column.name))
        if not column.suggests("price", "value") and not words(column.name) & {"code", "id", "cost"}
    ]


def ran_out(column: Column, role: str, limits: Floats, units: Floats) -> tuple[Mask, str]:
    """The rows that ran out, going by a column of 'stock' or 'capacity', and how the column was read."""
    found = words(column.name)
    if _FLAG.search(fold(column.name)):
        return limits > 0, "a flag on the rows in which the stock ran out"
    if role == "capacity" and not found & _AT_END:
        return units >= limits, "the most that could be sold in a row's period"
    # A row cannot sell more than it began with, unless it was restocked.
    if is_left_at_end(column, limits, units, np.ones(len(units) - 1, np.bool_), bool((units > limits).any())):
        return limits == 0, "the stock left at the end of each row's period"
    return units >= limits, "the stock at the start of each row's period"


def is_called_left(column: Column) -> bool:
    return bool(words(column.name) & _AT_END)


def is_left_at_end(column: Column, stocks: Floats, units: Floats, follows: Mask, otherwise: bool) -> bool:
    """Whether a column holds the stock after each row's sales, going by its header or else by its numbers.

    `follows` says, from the second row on, whether a row is the period after the row above it.
    """
    if words(column.name) & (_AT_END | _AT_START):
        return is_called_left(column)
    # The stock falls by this row's sales if it is counted after them, and otherwise by the last row's.
    falls = np.where(follows, -np.diff(stocks), 0)
    after, before = (int(((falls == sold) & (falls > 0)).sum()) for sold in (units[1:], units[:-1]))
    return after > before if after != before and max(after, before) > (falls > 0).sum() / 2 else otherwise


def ran_out_of(limit: float, role: str, units: Floats, group: Codes, order: Codes) -> tuple[Mask, str]:
    """The same for a number. It is a whole season's stock if a group's sales add up to exactly that."""
    totals = np.bincount(group, units)
    if role == "stock" and (units < limit).all() and totals.max() == limit:
        ranked = np.lexsort((order, group))
        so_far = np.empty(len(units))
        so_far[ranked] = units[ranked].cumsum() - (totals.cumsum() - totals)[group[ranked]]
        return so_far >= limit, "the stock of the whole season"
    return units >= limit, "the most that could be sold in a row's period"


def suspect_limits(
    reading: Reading, columns: Collection[Column], prices: Floats, units: Floats, cure: str
) -> tuple[list[str], bool]:
    """Warnings of stock-outs that no parameter declares, and whether every row ran out.

    The `columns` must be among the reading's texts. `cure` has a place {} for the parameter to pass.
    """
    for column in columns:
        role = "capacity" if column.suggests("capacity") else "stock"
        out, _ = ran_out(column, role, reading.loosely(column), units)
        parameter = cure.format(f"{role}={column.argument}")
        if out.all():
            return [every_row_ran_out(f"is at its {role}, according to {column}")], True
        if out.any():
            return [
                f"according to {column}, the stock ran out in {out.sum():,} of {count(len(units), 'row')}, "
                "but the fit treats the units sold there as the whole demand; to allow for stock-outs, "
                f"{parameter}"
            ], False
    top = units == units.max()
    if units.max() >= 20 and top.sum() >= max(3, len(units) / 10) and len(np.unique(prices[top])) > 1:
        parameter = cure.format(f"capacity={units.max():.10g}")
        return [
            f"{top.sum():,} of {count(len(units), 'row')} sold exactly {units.max():,.10g} units, at "
            "different prices, and none sold more; if that is the capacity, those rows give only a lower "
            f"bound on the demand, so {parameter}"
        ], False
    # A row that sells nothing is no chance at a price whose quietest other rows sell well.
    empty = (units == 0) & (prices <= prices[units > 0].max())
    if empty.any() and np.quantile(units[units > 0], 0.1, method="lower") >= 15:
        return [
            f"{count(empty.sum(), 'row')} sold nothing, though nearly all others sold 15 or more; if the "
            "shelves were empty or the shop was closed, leave those rows out with where=..., or "
            f"{cure.format('stock=...')}"
        ], False
    return [], False


def every_row_ran_out(how: str) -> str:
    return (
        f"every row {how}, so these data give only a lower bound on the demand, and cannot show how it "
        "depends on the price"
    )

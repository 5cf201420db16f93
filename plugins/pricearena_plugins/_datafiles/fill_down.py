"""Repeat a label that is written only in the first row of its block, as pivot tables and merged cells do."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.grid import BLOCK, fold
from pricearena_plugins._datafiles.notes import count
from pricearena_plugins._datafiles.numbers import Mask, Numerals
from pricearena_plugins._datafiles.table import Table


def fill_down(
    table: Table, column: Column, numerals: Numerals, data: Mask, totals: Collection[int]
) -> Numerals:
    """The column with its blocks filled, or unchanged if its empty cells look like missing values."""
    rows = data.copy()
    rows[list(totals)] = False
    empty = np.zeros(len(rows), np.bool_)
    missing = rows & numerals.where(lambda form: form.kind == "missing")
    empty[[index for index, cell in numerals.cells(missing) if not cell.strip()]] = True
    if not empty.any() or not _is_in_blocks(column, numerals, rows, empty):
        return numerals
    cells, label = [], ""
    for index, cell in numerals.cells(np.ones(len(rows), np.bool_)):
        label = cell if rows[index] and not empty[index] else label
        cells.append(label if empty[index] else cell)
    filled = Numerals()
    for start in range(0, len(cells), BLOCK):
        filled.extend(cells[start : start + BLOCK])
    remark = (
        f"{column} seems to give its value only in the first row of each block of rows, so the value above "
        f"was copied into {count(empty.sum(), 'empty cell')}"
    )
    if column.suggests("product", "period", "segment"):
        table.remarks.notes.append(remark)
    else:
        table.remarks.warnings.append(f"{remark}; if an empty cell means a missing value, write NA in it")
    return filled


def _is_in_blocks(column: Column, numerals: Numerals, rows: Mask, empty: Mask) -> bool:
    """The first row has a label, most labels have an empty cell below, and hardly any repeats the last."""
    gaps = empty[rows]
    starts = np.flatnonzero(~gaps)
    if (
        gaps[0]
        or column.suggests("remark")
        or 2 * np.sum(np.diff(starts, append=len(gaps)) > 1) < len(starts)
    ):
        return False
    labels = [fold(cell) for _, cell in numerals.cells(rows & ~empty)]
    if column.suggests("product", "period", "segment", "price"):
        return 5 * sum(above == below for above, below in pairwise(labels)) < len(labels)
    return 1 < len(set(labels)) == len(labels)

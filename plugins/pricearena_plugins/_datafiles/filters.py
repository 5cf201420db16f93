"""Which rows `where` keeps, and which cells hold one of the user's words. Nothing is ever evaluated."""

import operator
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.dates import read_dates
from pricearena_plugins._datafiles.decimal_marks import decimal_mark
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.notes import name_rows, quote
from pricearena_plugins._datafiles.numbers import Mask, Numerals, to_number
from pricearena_plugins._datafiles.parameters import listed
from pricearena_plugins._datafiles.table import Table

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(
    r"""\s*("[^"]+"|'[^']+'|`[^`]+`|[^<>=]+?)\s*(==?|!=|<=?|>=?)(?![<>=])\s*(.*?)\s*""", re.S
)
_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d(?:[ t]\d\d:\d\d(?::\d\d)?)?)?")


class Condition(NamedTuple):
    text: str
    column: Column
    operator: str
    value: str


def conditions(table: Table) -> list[Condition]:
    found, remarks = [], table.remarks
    for text in listed("where", table.file.where):
        if not (parts := _CONDITION.fullmatch(str(text))):
            raise InputError(
                f"{remarks.name('where')} needs a column, one of = != < <= > >= and a value, as in "
                f"'item = watch', not {text!r}"
            )
        name, sign, value = (re.sub(r"""^(["'`])(.*)\1$""", r"\2", part) for part in parts.groups())
        if sign in _ORDERS and np.isnan(to_number(value)) and not _DATE.fullmatch(fold(value)):
            several = "repeat --where" if remarks.flags else "give them as a list"
            raise InputError(
                f"{remarks.option('where', text)}: {sign} must be followed by one number, or by a date such "
                f"as 2025-01-31; if you meant several conditions, {several}"
            )
        found.append(Condition(text, table.column("where", name, f"{{}} {sign} ..."), sign, value))
    return found


def meets(table: Table, condition: Condition, numerals: Numerals, data: Mask, labelled: list[int]) -> Mask:
    """Which rows meet the condition. Those `labelled` as totals need not be comparable."""
    text, column, sign, value = condition
    asked = table.remarks.option("where", text)
    keys, bound = np.full(len(data), np.nan), to_number(value)
    if dated := _DATE.fullmatch(fold(value)):
        keys[data], bound = _moments(table, condition, [cell for _, cell in numerals.cells(data)])
    elif not np.isnan(bound):
        keys = numerals.floats(decimal_mark(table, column, numerals, data, whole=False))
    blank = numerals.where(lambda form: form.kind == "missing")
    if sign not in _ORDERS:
        equal = among(numerals, keys, [bound if dated else value]) if value else blank
        if sign == "!=" and not (equal & data).any():
            table.remarks.warnings.append(f"{asked} did not exclude any row; check the spelling of its value")
        return ~equal if sign == "!=" else equal
    blank |= among(numerals, keys, table.missing)
    if odd := np.setdiff1d(np.flatnonzero(data & ~blank & np.isnan(keys)), labelled).tolist():
        table.remarks.warnings.append(
            f"left out {name_rows([index + 1 for index in odd])}, since {asked} cannot be tested on "
            f"a cell such as {quote(numerals.cell(odd[0]))}{'; write dates as 2025-01-31' if dated else ''}"
        )
    kept: Mask = _ORDERS[sign](keys, bound) & ~blank
    return kept


def _moments(table: Table, condition: Condition, cells: list[str]) -> tuple[list[float], float]:
    """The cells and the condition's date as numbers such as 20250131, cut to the digits of that date.

    A cell that begins with the year is taken as written, so that a season such as 2023-24 can be compared.
    """
    digits = len(re.sub(r"\D", "", condition.value))

    def number(text: str) -> float:
        found = _DATE.match(fold(text))
        return float(re.sub(r"\D", "", found[0]).ljust(digits, "0")[:digits]) if found else np.nan

    numbers = {cell: number(cell) for cell in dict.fromkeys(cells)}
    others = [cell for cell, found in numbers.items() if np.isnan(found)]
    spelt = np.datetime_as_string(read_dates(table, condition.column, others))
    numbers.update(zip(others, map(number, spelt), strict=True))
    return [numbers[cell] for cell in cells], number(condition.value)


def among(numerals: Numerals, values: Floats, words: Sequence[str | float]) -> Mask:
    """Which cells are one of the words, or equal one of the numbers. Longer digits are an id, and text."""
    found: Mask = np.isin(values, [number for number in map(to_number, words) if abs(number) < 1e15])
    texts, folded = {fold(str(word)) for word in words}, lru_cache(maxsize=4096)(fold)
    for index, cell in numerals.cells(~(abs(values) < 1e15)) if words else ():
        found[index] = folded(cell) in texts
    return found

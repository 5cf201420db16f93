"""Read dates with dateutil, once the column has shown whether the day or the month comes first."""

import contextlib
import datetime
import functools
import re
import warnings
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricearena import InputError
from pricearena_plugins._datafiles.columns import Column, words
from pricearena_plugins._datafiles.grid import STORED
from pricearena_plugins._datafiles.notes import quote
from pricearena_plugins._datafiles.table import Table

Moments: TypeAlias = NDArray[np.datetime64]

_TIME = re.compile(r"(?:,? +|T)(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)? ?([ap]m)?[ \w:+-]*$", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(?:[^\W\d]+[.,]? )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(
    r"(?:19|20)\d\d(?:[-/](?:\d\d?)(?:[-/]\d\d?)?|\.\d\d?\.\d\d?)|\d\d?[-/](?:19|20)\d\d"
)
_MONTH_NAME = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*", re.IGNORECASE)
_ISO_PREFIX = re.compile(r"\d{4}-\d\d-\d\d(?=[/ ][^:]*$)")
_ISO_WEEK = re.compile(r"(\d{4})[- ]?W(\d\d?)", re.IGNORECASE)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FIRST_DAY = datetime.datetime(2000, 1, 1)


class DateOrderError(InputError):
    """The dates can be read with the day first and with the month first."""


def holds_dates(column: Column) -> bool:
    """Whether most of the column's first cells are dates. Bare numbers count only under a header of dates."""
    cells = [_split(cell)[0] for cell in column.cells[:50]]
    return 2 * sum(_day(cell, True, _is_called_date(column)) is not None for cell in cells) > len(cells)


def read_dates(table: Table, column: Column, cells: Sequence[str]) -> Moments:
    """Each cell's date and time of day, or NaT. A time zone is ignored, since a shop's day is local."""
    distinct = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    split = list(map(_split, distinct))
    texts = dict.fromkeys(text for text, _ in split)
    day_first, bare = _day_is_first(table, column, list(texts)), _is_called_date(column)
    days = {text: np.datetime64(_day(text, day_first, bare) or "NaT", "s") for text in texts}
    moments = np.array([days[text] for text, _ in split], "datetime64[s]")
    moments += np.array([seconds for _, seconds in split], "timedelta64[s]")
    return moments[np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))]


def _is_called_date(column: Column) -> bool:
    return bool(words(column.name) & {"date", "datum", "fecha", "day", "week"})


def _split(cell: str) -> tuple[str, int]:
    """The text of the date, and the seconds since midnight."""
    text = cell.removeprefix(STORED).strip()
    if text.startswith("a date ("):
        text = text[8:-1]
    if span := _ISO_PREFIX.match(text):  # A week may be written 2025-01-06/2025-01-12.
        return span[0], 0
    if ":" not in text or not (time := _TIME.search(text)):
        return text, 0
    hours = int(time[1]) % 12 + (12 if time[4].lower() == "pm" else 0) if time[4] else int(time[1])
    return text[: time.start()], 3600 * hours + 60 * int(time[2]) + int(time[3] or 0)


@functools.lru_cache(maxsize=4096)
def _day(text: str, day_first: bool, bare: bool) -> datetime.date | None:
    """dateutil makes a date of almost anything, such as '3' or 'May', so it only gets what looks like one."""
    from dateutil import parser

    with contextlib.suppress(ValueError, OverflowError), warnings.catch_warnings(action="ignore"):
        if week := _ISO_WEEK.fullmatch(text):
            return datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1)
        if bare and re.fullmatch(r"[345]\d{4}(\.\d+)?", text):
            return _EXCEL_EPOCH + datetime.timedelta(int(float(text)))
        if _YEAR_FIRST.fullmatch(text) or (bare and re.fullmatch(r"(19|20)\d{6}", text)):
            return parser.parse(text, default=_FIRST_DAY).date()
        if numbers := _YEAR_LAST.fullmatch(text):
            first, second = int(numbers[1]), int(numbers[3])
            return parser.parse(f"{first}/{second}/{numbers[4]}", dayfirst=day_first).date()
        if len(text) < 40 and _MONTH_NAME.search(text) and re.search(r"\d{4}|\d\D+\d\d$", text):
            return parser.parse(text, default=_FIRST_DAY).date()
    return None


def _day_is_first(table: Table, column: Column, texts: list[str]) -> bool:
    """A number above 12 shows where the day stands, and so do dots, as in 01.02.2024."""
    found = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = next((match[0] for match in found if int(match[1]) > 12), None)
    month_first = next((match[0] for match in found if int(match[3]) > 12), None)
    given, option = table.file.dayfirst, table.remarks.option
    if day_first and month_first:
        raise InputError(
            f"{table.label}: in {column}, {quote(day_first)} has the day first and {quote(month_first)} has "
            "the month first; write all the dates in the same order"
        )
    if given is not None and (against := month_first if given else day_first):
        raise InputError(
            f"{table.label}: {quote(against)} in {column} is not a valid date with "
            f"{option('dayfirst', given)}; correct the date, or pass {option('dayfirst', not given)}"
        )
    if given is not None or day_first or month_first:
        return bool(given or day_first)
    for match in found:
        if match[2] != "." and int(match[1]) != int(match[3]):
            raise DateOrderError(
                f"{table.label}: does {quote(match[0])} in {column} have the day or the month first? "
                f"Pass {option('dayfirst', True)} or {option('dayfirst', False)}"
            )
    return True

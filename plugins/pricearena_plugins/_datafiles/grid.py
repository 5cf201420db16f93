"""What a text file and a workbook have in common: rows of cells, within limits."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import NamedTuple, TypeAlias

from pricearena import InputError

MAX_BYTES = 256 * 10**6
MAX_ROWS = 5 * 10**6
MAX_COLUMNS = 16_384

BLOCK = 256  # rows handled at a time: few enough to stay in the cache and spare the garbage collector
SAMPLE = 1000  # rows from which the header and the kinds of the columns are told

# Marks a cell that a workbook stores as a number, so that no decimal convention applies to it.
STORED = "\x02"

Row: TypeAlias = list[str]
Sample: TypeAlias = dict[int, Row]


class Grid(NamedTuple):
    """The cells of one sheet."""

    label: str  # the file's name, and the sheet's
    delimiter: str | None  # "" where a line is one cell, and None in a workbook
    rows: Callable[[], Iterator[Row]]  # the empty ones too, so that counting gives a spreadsheet's numbers


class Sheet(NamedTuple):
    """One sheet of a workbook."""

    visible: bool
    rows: Callable[[], Iterator[Row]]


def cell_text(cell: object) -> str:
    """A workbook's cell as the text that the reader works with."""
    if isinstance(cell, str):
        return cell.replace("\0", "").replace("\x01", "")  # the reader's own markers
    if isinstance(cell, bool):
        return str(cell).upper()
    return STORED + repr(cell).removesuffix(".0") if isinstance(cell, int | float) else f"a date ({cell})"


def percent_text(number: str) -> str:
    """A stored number that is shown as a percentage: 0.125 becomes 12.5%, without a rounding error."""
    return f"{STORED}{Decimal(number).scaleb(2):f}%"


def shows_percent(number_format: str) -> bool:
    """A % in quotes, or after a backslash, is only a decoration."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def fold(name: str) -> str:
    """A name without its letter case, underscores, stray spaces, or the way its accents are stored."""
    plain = unicodedata.normalize("NFKC", name.removeprefix(STORED)).casefold()
    return " ".join(plain.replace("_", " ").replace("’", "'").split())


def is_empty(row: Row) -> bool:
    return not "".join(row).strip()


def filled(row: Row) -> int:
    return sum(1 for cell in row if cell.strip())


def take_sample(grid: Grid, size: int = SAMPLE) -> Sample:
    """The first rows that hold anything, by row number."""
    sample: Sample = {}
    for number, row in islice(((n, row) for n, row in enumerate(grid.rows(), 1) if not is_empty(row)), size):
        if len(row) > MAX_COLUMNS:
            raise InputError(
                f"{grid.label}, row {number}: the row has {len(row):,} columns, and the limit is "
                f"{MAX_COLUMNS:,}; use one row for each buyer"
            )
        sample[number] = row
    return sample

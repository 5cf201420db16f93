"""From text to rows: CSV, TSV and their kin."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import attrs

from pricearena import InputError
from pricearena_plugins._datafiles.columns import counts_rows
from pricearena_plugins._datafiles.grid import MAX_ROWS, SAMPLE, Grid, Row, fold, is_empty
from pricearena_plugins._datafiles.notes import Remarks, quote
from pricearena_plugins._datafiles.numbers import is_missing, is_number
from pricearena_plugins._datafiles.parameters import DataFile


@attrs.define
class _Text:
    """A text file. It is kept as UTF-8, since `io.StringIO` takes four bytes a character."""

    label: str
    delimiter: str
    content: bytes
    _quotes_checked: bool = False

    def rows(self) -> Iterator[Row]:
        reader = csv.reader(self._lines(), delimiter=self.delimiter or "\x01", skipinitialspace=True)
        try:
            for number, row in enumerate(reader, 1):
                if reader.line_num != number and not self._quotes_checked:
                    self._check_quotes(number)
                yield row
        except csv.Error:
            self._check_quotes(1)
            raise InputError(
                f"{self.label} cannot be read as CSV; save it again from a spreadsheet"
            ) from None

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self.content), encoding="utf-8", newline="")

    def _check_quotes(self, first: int) -> None:
        """A cell spans lines. That is fine unless a stray quote has swallowed the rows below it."""
        reader = csv.reader(
            self._lines(), delimiter=self.delimiter or "\x01", skipinitialspace=True, strict=True
        )
        number = 0
        while not self._quotes_checked:
            number, line = number + 1, reader.line_num
            try:
                self._quotes_checked = next(reader, None) is None
            except csv.Error as error:
                if number >= first and reader.line_num > line + 1:
                    raise InputError(
                        f'{self.label}, row {number}: a quotation mark (") opens a cell and is not closed, '
                        "which hides the rows below; remove or close it"
                    ) from None
                if "field limit" in str(error):
                    raise InputError(
                        f"{self.label}, row {number}: a cell is longer than "
                        f"{csv.field_size_limit():,} characters; shorten it, or remove its column"
                    ) from None


def open_text(text: str, name: str, file: DataFile, wanted: Sequence[object], remarks: Remarks) -> Grid:
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MAX_ROWS:
        raise InputError(
            f"{name} has {lines:,} lines, and the limit is {MAX_ROWS:,}; keep a random sample of the rows"
        )
    delimiter = file.delimiter
    # Excel obeys this line and does not show it, so it takes no row number.
    if declared := re.match(r'"?sep=([^"\r\n])"?[,;\t ]*(\r\n?|\n)', text, re.IGNORECASE):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if delimiter is None:
        delimiter = _detect(text, name, file.decimal, wanted, remarks)
    return Grid(name, delimiter, _Text(name, delimiter, text.encode(errors="replace")).rows)


def _detect(text: str, name: str, decimal: str | None, wanted: Sequence[object], remarks: Remarks) -> str:
    """The delimiter, or "" if each line is one cell. `wanted` has an entry for each column to be read.

    `csv.Sniffer` cannot tell: it splits ``0,00`` and trips on titles.
    """
    head = text[:500_000]
    by_comma = _split(head, ",")
    asked = {fold(choice) for choice in wanted if isinstance(choice, str)}
    for row in by_comma[:1] if asked else ():
        if len(row) > 1 and asked <= set(map(fold, row)) and set("\t;|").isdisjoint("".join(row)):
            return ","
    for delimiter in "\t;|":
        if delimiter in head and _separates(_split(head, delimiter), by_comma):
            return delimiter
    if all(len(row) == 1 for row in by_comma):
        return "" if by_comma else ","
    if len(wanted) > 1 or (isinstance(wanted[0], int) and wanted[0] > 1):
        return ","
    return "" if _is_one_column(head, name, decimal, wanted[0] is not None, remarks) else ","


def _split(head: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    # A cell too long for the csv module is reported with its row once the file is read.
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice((row for row in reader if not is_empty(row)), SAMPLE))
    return rows


def _separates(rows: list[Row], by_comma: list[Row]) -> bool:
    """Whether a tab, semicolon or bar splits the table, and is not merely in the text of some cells."""
    start = next((i for i, row in enumerate(rows) if len(row) > 1), len(rows))
    split = [row for row in rows[start:] if len(row) > 1]
    if not split or len(split) <= len(rows[start:]) / 2:
        return False
    if all(len(row) == 1 for row in by_comma):
        return True
    if not any(is_number(cell) for row in split for cell in row):
        return len(split) >= sum(len(row) > 1 for row in by_comma) and not any(
            is_number(cell) for row in by_comma for cell in row
        )
    # A header above that only commas split, over cells like `12,red`, is a comma file with lists in it.
    under_commas = start > 0 and len(by_comma[start - 1 : start + 1]) == 2 and len(by_comma[start - 1]) > 1
    return not (
        under_commas
        and len(by_comma[start - 1]) == len(by_comma[start])
        and any("," in cell and not is_number(cell) for cell in split[0])
        and any(map(is_number, by_comma[start]))
    )


def _is_one_column(head: str, name: str, decimal: str | None, named: bool, remarks: Remarks) -> bool:
    """Whether the commas are inside numbers, as in ``12,50`` and ``1,200``."""
    lines = [line.strip() for line in head.splitlines() if not is_missing(line.strip('"'))][:SAMPLE]
    numbers = [line for line in lines if is_number(line)]
    if not numbers:
        return False
    start = lines.index(numbers[0])
    if len(numbers) <= len(lines[start:]) / 2 or any(_is_record(line) for line in lines[:start][-1:]):
        return False
    pieces = [line.split(",") for line in numbers]
    # No program writes the whole number 5 as 05, or a different number of cells in each row.
    evident = len(set(map(len, pieces))) > 1 or any(re.search(r",0\d", line) for line in numbers)
    if start:
        above = lines[start - 1]
        names = _split(above, ",")
        if not names or len(names[0]) < 2:
            return True
        return ", " in above and (evident or decimal == ",")
    if evident or decimal or len(pieces[0]) == 1 or all(re.search(r"[^\d.,\s]", line) for line in numbers):
        return True
    short = all(re.fullmatch(r"[\d. ]+,\d\d?", line) for line in numbers)
    pairs = counts_rows([piece[0] for piece in pieces]) or {piece[-1] for piece in pieces} <= {"0", "1"}
    if short and not pairs and not named:
        remarks.warnings.append(
            f"{quote(numbers[0])} was read as one number with a decimal comma; "
            f"if the file has two columns, pass {remarks.option('delimiter', ',')}"
        )
        return True
    raise InputError(
        f"{name} has no header, and {quote(numbers[0])} may be one number or several; pass "
        f"{remarks.option('decimal', ',')} if the comma marks decimals, {remarks.option('decimal', '.')} if "
        f"it marks thousands, or {remarks.option('delimiter', ',')} if it splits columns"
    )


def _is_record(line: str) -> bool:
    """A line such as ``Ann,12``: a number beside something else."""
    cells = line.split(",")
    return len(cells) > 1 and is_number(cells[-1]) and not re.search(r"\d,\d|, \d{4}$", line)

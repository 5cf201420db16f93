"""From a path to a table whose columns can be chosen."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import attrs

from pricearena import InputError
from pricearena_plugins._datafiles import files, workbook
from pricearena_plugins._datafiles.columns import Column, listing
from pricearena_plugins._datafiles.delimited import open_text
from pricearena_plugins._datafiles.grid import (
    SAMPLE,
    STORED,
    Grid,
    Row,
    Sample,
    filled,
    fold,
    is_empty,
    take_sample,
)
from pricearena_plugins._datafiles.header import continues, find_header, is_import_ids
from pricearena_plugins._datafiles.notes import Remarks, name_rows, quote
from pricearena_plugins._datafiles.numbers import is_missing, is_number, is_unit
from pricearena_plugins._datafiles.parameters import DataFile, listed


class NoRowsError(InputError):
    """The file named `label` has a header at most."""

    label = ""

    @classmethod
    def of(cls, label: str, problem: str) -> "NoRowsError":
        error = cls(f"{label} {problem}")
        error.label = label
        return error


@attrs.frozen(kw_only=True)
class Table:
    """A grid whose header is known. The data begin in row `start`, and a row may have `width` cells."""

    grid: Grid
    columns: list[Column]
    header: int
    start: int
    width: int
    usually_filled: int
    sampled_whole: bool
    file: DataFile
    missing: list[str | float]
    remarks: Remarks

    @property
    def label(self) -> str:
        return self.grid.label

    def column(self, parameter: str, choice: str | int, spelling: str = "") -> Column:
        """The column asked for: by number, by a header, or by a part that only one header has.

        If the parameter takes no bare column number, `spelling` is a text for it, with {} for the number.
        """
        option = self.remarks.option
        if isinstance(choice, int) and 1 <= choice <= len(self.columns):
            return self.columns[choice - 1]
        asked = fold(str(choice))
        shown = [column for column in self.columns if column.name or column.cells]
        whole = (
            [column for column in shown if column.name == choice],
            [column for column in shown if fold(column.name) == asked],
            [column for column in shown if asked in map(fold, column.above + column.below)],
        )
        if not any(whole) and isinstance(choice, str) and choice.isdecimal() and len(choice) < 6:
            return self.column(parameter, int(choice))
        partly = [c for c in shown if any(asked in fold(name) for name in (c.name, *c.above, *c.below))]
        found = next(filter(None, whole), partly if isinstance(choice, str) else []) if asked else []
        if len(found) == 1:
            return found[0]
        if found:
            numbers = [column.index + 1 for column in found[:30]]
            places = " or ".join(option(parameter, spelling.format(n) if spelling else n) for n in numbers)
            named = f"named {choice!r}" if any(whole) else f"with {choice!r} in the header ({listing(found)})"
            raise InputError(f"{self.label} has {len(found)} columns {named}; pass {places}")
        hint = "" if self.header else " (the file has no header, so its columns are named by number)"
        if self.remarks.guessed_code_page:
            hint += f"; if these names are garbled, name the file's code page with {option('encoding')}"
        raise InputError(
            f"{self.label} has no column {choice!r}; for {option(parameter)}, choose from "
            f"{listing(shown)}{hint}"
        )

    def check_widths(self, rows: Sample) -> None:
        """Refuse a row with too many cells: one was split, so the later ones are in the wrong columns."""
        delimiter = self.grid.delimiter
        # Where every row ends in a delimiter that the header lacks, an empty last cell is no sign of a split.
        usual = max(self.width, min((len(row) for row in rows.values() if len(row) > 1), default=0))
        for number, row in rows.items() if delimiter else ():
            spills = not is_empty(row[self.width :])
            if spills or (len(row) > usual and delimiter == "," and _splits_a_number(row)):
                raise InputError(
                    f"{self.label}, row {number}: the row has {len(row)} cells, but the table has "
                    f"{self.width} columns; put quotation marks around a cell that holds {delimiter!r}, or "
                    f"name the file's delimiter with {self.remarks.option('delimiter')}"
                )


def _splits_a_number(row: Row) -> bool:
    return any(before and is_number(f"{before},{after}") for before, after in pairwise(row))


def open_table(
    path: object, file: DataFile, choices: Iterable[tuple[str, object]], flags: bool = False
) -> Table:
    """`choices` has the parameter and the user's choice, or None, for each column that is to be read.

    With `flags`, messages name the flags of `tournament advise` in place of a spec's parameters.
    """
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"path must name a file, as in path='bids.csv', not {path!r}")
    wanted = []
    for parameter, choice in choices:
        if isinstance(choice, bool) or not isinstance(choice, str | int | None):
            raise InputError(
                f"{parameter} must be a column's header or its number from 1, not {choice!r:.80}"
            )
        wanted.append(choice)
    missing, remarks = listed("missing", file.missing), Remarks(flags=flags)
    absent = {fold(str(word)) for word in missing}
    grid = _open_grid(Path(path), file, wanted, remarks)
    sample = take_sample(grid)
    if not sample:
        raise NoRowsError.of(grid.label, "is empty; it needs a row for each buyer or price")
    for row in sample.values() if absent else ():
        row[:] = ["NA" if fold(cell) in absent and not is_number(cell) else cell for cell in row]
    header = find_header(sample, grid.label, wanted, remarks) if file.header is None else int(file.header)
    if header and header not in sample:
        raise InputError(
            f"{grid.label}: {remarks.option('header', header)}, but row {header} is empty or too far down "
            f"the file to be the header; give the header's row number, or {remarks.option('header', 0)} if "
            "there is none"
        )
    names = sample.get(header, [])
    first = last = header
    while header and continues(sample, first):
        first -= 1
    while header and continues(sample, last + 1):
        last += 1
    body = _body(sample, first, last, file.header is None, remarks)
    if not body:
        raise NoRowsError.of(grid.label, f"has no numbers: there is nothing below row {max(sample)}")
    width = (
        max(len(names), len(sample.get(last, []))) or Counter(map(len, body.values())).most_common(1)[0][0]
    )
    table = Table(
        grid=grid,
        columns=_columns(sample, header, last, list(body.values()), absent),
        header=header,
        start=min(body),
        width=width,
        usually_filled=Counter(map(filled, body.values())).most_common(1)[0][0],
        sampled_whole=len(sample) < SAMPLE,
        file=file,
        missing=missing,
        remarks=remarks,
    )
    table.check_widths(body)
    return table


def _open_grid(path: Path, file: DataFile, wanted: Sequence[object], remarks: Remarks) -> Grid:
    content, headers = files.load(path), [choice for choice in wanted if isinstance(choice, str)]
    if content.startswith(workbook.SIGNATURES):
        if file.delimiter or file.encoding:
            raise InputError(f"{path.name} is a workbook, which has no delimiter or encoding; leave them out")
        return workbook.open_workbook(content, path.name, file.sheet, headers, remarks)
    if file.sheet is not None and content:
        raise InputError(
            f"{path.name} is a text file, which has no sheets; leave out "
            f"{remarks.option('sheet', file.sheet)}"
        )
    text = files.decode(content, path.name, file.encoding, headers, remarks)
    del content
    return open_text(text, path.name, file, wanted, remarks)


def _body(sample: Sample, top: int, header: int, guessed: bool, remarks: Remarks) -> Sample:
    """The sampled rows of data: all but the titles, the rows from `top` to `header`, and a row of units."""
    body = {number: row for number, row in sample.items() if number > header}
    titles = [number for number in sample if number < top]
    if top < header:
        remarks.notes.append(f"rows {top} to {header} are the header")
    if guessed and not header:
        # A lone text beside the columns of numbers is no header, but it is a title.
        for number, row in list(body.items())[:-1]:
            if filled(row) > 1 or any(is_number(cell) or (cell and is_missing(cell)) for cell in row):
                break
            titles.append(number)
            del body[number]
    if titles:
        first = next(cell for cell in sample[titles[0]] if cell.strip())
        remarks.skipped(titles, f"above the table ({quote(first)})")
        if guessed and (numbered := [n for n in titles if any(map(is_number, sample[n]))]):
            remarks.warnings.append(
                f"numbers in {name_rows(numbered)} were left out, because they are above the header in row "
                f"{header}; if that row is not the header, pass {remarks.option('header')} with the right "
                f"row, or {remarks.option('header', 0)} if there is none"
            )
    units = [cell for cell in body.get(header + 1, []) if not is_missing(cell)]
    if header and units and all(map(is_unit, units)):
        remarks.skipped([header + 1], f"units ({quote(units[0])})")
        del body[header + 1]
    return body


def _columns(sample: Sample, header: int, last: int, rows: list[Row], absent: set[str]) -> list[Column]:
    first = header
    while header and filled(sample.get(first - 1, [])) >= min(2, filled(sample[header])):
        first -= 1
    names = [sample.get(n, []) for n in range(first, last + 1) if n <= header or not is_import_ids(sample[n])]
    columns = []
    for index in range(max(map(len, names + rows))):
        titles = ["".join(row[index : index + 1]).removeprefix(STORED).strip() for row in names]
        above, (name, *below) = titles[: header - first], titles[header - first :]
        cells = [row[index] for row in rows if index < len(row) and not is_missing(row[index])]
        cells = [cell for cell in cells if fold(cell) not in absent] if absent else cells
        columns.append(Column(index, name or "".join(below[:1]), tuple(cells), tuple(above), tuple(below)))
    return columns

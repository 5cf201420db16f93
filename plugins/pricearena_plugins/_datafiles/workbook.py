"""From a workbook to the rows of one sheet. calamine reads .xlsx and .ods, and xlrd reads .xls."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial

from pricearena import InputError
from pricearena_plugins._datafiles.archive import prepare
from pricearena_plugins._datafiles.grid import Grid, Row, Sheet, cell_text, fold, take_sample
from pricearena_plugins._datafiles.notes import Remarks
from pricearena_plugins._datafiles.numbers import is_number
from pricearena_plugins._datafiles.xls import xls_sheets

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


def open_workbook(
    content: bytes, name: str, sheet: str | int | None, headers: Sequence[str], remarks: Remarks
) -> Grid:
    """The sheet asked for, or else the one visible sheet with the `headers` and a table of numbers."""
    with _reading(name):
        sheets = _zipped_sheets(content, name, remarks) if content.startswith(b"PK") else xls_sheets(content)
    titles = ", ".join(map(repr, sheets))

    def rows(title: str) -> Iterator[Row]:
        with _reading(name):
            yield from sheets[title].rows()

    grids = {title: Grid(f"{name}, sheet {title!r}", None, partial(rows, title)) for title in sheets}
    if sheet is not None:
        found = [grid for number, grid in enumerate(grids.values(), 1) if number == sheet]
        found += [grid for title, grid in grids.items() if fold(title) == fold(str(sheet))]
        # A flag gives a number as text. A sheet with that title comes first.
        found += [grid for number, grid in enumerate(grids.values(), 1) if str(number) == sheet]
        if not found:
            raise InputError(f"{name} has no sheet {sheet!r}; choose from {titles}, or a number from 1")
        return found[0]
    if len(grids) == 1:
        return grids.popitem()[1]

    def fit(title: str) -> tuple[int, ...]:
        top = take_sample(grids[title], 100).values()
        cells = {fold(cell) for row in top for cell in row}
        numbers = min(2, sum(any(map(is_number, row)) for row in top))
        whole = all(fold(header) in cells for header in headers)
        partly = all(any(fold(header) in cell for cell in cells) for header in headers)
        return numbers > 0, whole, partly, sheets[title].visible, numbers

    fits = {title: fit(title) for title in grids}
    best = [title for title in grids if fits[title] == max(fits.values()) and fits[title][0]]
    if not best:
        raise InputError(f"{name} has no numbers in any sheet ({titles})")
    if len(best) > 1:
        several = ", ".join(map(repr, best))
        raise InputError(
            f"{name} has several sheets with numbers: {several}; choose one with {remarks.option('sheet')}"
        )
    remarks.notes.append(
        f"sheet {best[0]!r} was read, because it is the only one of {titles} that seems to hold the data; "
        f"to read another, pass {remarks.option('sheet')}"
    )
    return grids[best[0]]


def _zipped_sheets(content: bytes, name: str, remarks: Remarks) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(prepare(content, name, remarks))
    load = lru_cache(maxsize=1)(book.get_sheet_by_name)

    def rows(title: str) -> Iterator[Row]:
        if start := load(title).start:
            yield from ([""] * start[1] + list(map(cell_text, row)) for row in load(title).iter_rows())

    return {
        each.name: Sheet(each.visible == SheetVisibleEnum.Visible, partial(rows, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError(
            f"{name} is damaged or has a password; open it in a spreadsheet and save it again without a "
            "password"
        ) from error

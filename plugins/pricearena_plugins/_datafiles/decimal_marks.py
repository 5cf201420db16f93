"""Whether a point or a comma marks the decimals of a column."""

import numpy as np

from pricearena import InputError
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.notes import quote
from pricearena_plugins._datafiles.numbers import Mask, Numerals
from pricearena_plugins._datafiles.table import Table

_NAMES = {".": "point", ",": "comma"}


def decimal_mark(table: Table, column: Column, numerals: Numerals, data: Mask, whole: bool) -> str:
    """The mark that the `data` cells use. `whole` says that the column counts people."""
    if table.file.decimal:
        return table.file.decimal
    points = np.flatnonzero(data & numerals.where(lambda form: form.marks == "."))
    commas = np.flatnonzero(data & numerals.where(lambda form: form.marks == ","))
    if points.size and commas.size:
        rare, usual = sorted((points, commas), key=len)
        raise InputError(
            f"{table.label}, row {rare[0] + 1}: {quote(numerals.cell(rare[0]))} in {column} has a different "
            f"decimal mark from {quote(numerals.cell(usual[0]))} in row {usual[0] + 1}; use the same mark "
            "in the whole column"
        )
    if commas.size:
        table.remarks.notes.append(f"{column} has decimal commas")
        return ","
    ambiguous = data & numerals.where(lambda form: form.ambiguous)
    if points.size or not ambiguous.any():
        return "."
    return _settle(table, column, numerals, data, ambiguous, whole)


def _settle(
    table: Table, column: Column, numerals: Numerals, data: Mask, ambiguous: Mask, whole: bool
) -> str:
    """Decide the mark of a column in which every mark is followed by three digits, as in ``1,200``."""
    index = int(ambiguous.argmax())
    example = numerals.cell(index)
    cells = [cell for _, cell in numerals.cells(ambiguous)]
    signs = {mark for mark in ".," if any(mark in cell for cell in cells)}
    sign = "," if "," in example else "."
    other = "." if sign == "," else ","
    units = {form.unit for form in numerals.forms} - {""}
    bare = (data & numerals.where(lambda form: form.kind == "number" and not form.ambiguous)).any()
    elsewhere = {form.marks for each in table.columns if each.numeric for form in each.forms} - {".,"}
    delimiter = table.grid.delimiter

    mark, sure = None, True
    if len(signs) > 1:
        pass
    elif whole and (bare or any(f"{sign}000" not in cell for cell in cells) or sign == delimiter == ","):
        mark = other
    elif len(elsewhere) == 1:
        mark = elsewhere.pop()
        sure = mark == sign == "."
    elif sign == "," and units and units <= {"$", "£", "¥", "₹"}:
        mark = "."
    elif sign == "," and delimiter == "," and bare:
        mark, sure = ".", False
    elif sign == "." and delimiter == "," and units <= {"$", "£"}:
        mark, sure = ".", not bare
    elif sign == "." and delimiter in ("", "\t") and not bare and not units:
        mark, sure = ".", False
    if mark is None:
        raise InputError(
            f"{table.label}, row {index + 1}: {quote(example)} in {column} is ambiguous; "
            f"pass {table.remarks.option('decimal', other)} if the {_NAMES[sign]} separates thousands, "
            f"or {table.remarks.option('decimal', sign)} if it marks decimals"
        )
    role = "marks decimals" if mark == sign else "separates thousands"
    remark = f"the {_NAMES[sign]} in {quote(example)} (row {index + 1}) {role}"
    if sure:
        table.remarks.notes.append(remark)
    else:
        table.remarks.warnings.append(
            f"assumed that {remark}; if not, pass {table.remarks.option('decimal', '.,'.replace(mark, ''))}"
        )
    return mark

"""From chosen columns to floats, with every row either used, reported as skipped, or refused."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import attrs
import numpy as np
from numpy.typing import NDArray

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.columns import Column
from pricearena_plugins._datafiles.decimal_marks import decimal_mark
from pricearena_plugins._datafiles.fill_down import fill_down
from pricearena_plugins._datafiles.filters import among, conditions, meets
from pricearena_plugins._datafiles.grid import STORED, fold
from pricearena_plugins._datafiles.notes import count, examples, name_rows, quote
from pricearena_plugins._datafiles.numbers import CURRENCY, Mask, Numerals, is_missing, to_number
from pricearena_plugins._datafiles.parameters import listed
from pricearena_plugins._datafiles.scan import scan
from pricearena_plugins._datafiles.skipped_rows import skip_headers_and_notes
from pricearena_plugins._datafiles.table import Table
from pricearena_plugins._datafiles.totals import find_totals

LARGEST = 1e100  # far above any price, and far enough below overflow to square and add
RANGES = "replace each range by one number, such as its lower end, which the buyer would surely pay"
_RANGE = re.compile(
    r"\D{0,9}\d[\d.,]*\D{0,5}([-–—]|to|bis)\D{0,5}\d[\d.,]*[^\d-]{0,20}"
    r"|\D{0,4}\d[\d.,]*\D{0,5}(\+|or more|or less)"
    r"|([<>≤≥]|above|over|under|below|up to|(more|less) than)\D{0,5}\d.*"
)


@attrs.frozen
class Reading:
    """The rows used, by number, and each column's values in them: all finite, and none negative.

    Only a reading that need not be `complete` has NaN, where a cell is missing.
    """

    table: Table
    rows: NDArray[np.intp]
    values: dict[Column, Floats]
    _numerals: dict[Column, Numerals]

    def without(self, dropped: Mask) -> "Reading":
        values = {column: each[~dropped] for column, each in self.values.items()}
        return attrs.evolve(self, rows=self.rows[~dropped], values=values)

    def percent(self, column: Column) -> Mask:
        """Which values were written with a percent sign."""
        return self._numerals[column].in_unit("%")[self.rows - 1]

    def refuse(self, column: Column, wrong: Mask, why: str) -> None:
        """Raise for the first of the values that is wrong, if any is."""
        _refuse(self.table, column, self._numerals[column], self.rows[wrong] - 1, why)

    def refuse_unless_answers(self, column: Column, otherwise: str) -> None:
        codes = (
            f"if the column holds codes ({examples(column.cells)}), name the codes that mean a sale with "
            "yes=[...]"
        )
        codes += ", or those that mark a missing value with missing=[...]"
        why = (
            otherwise
            if otherwise and column.suggests("units")
            else "; ".join(filter(None, [otherwise, codes]))
        )
        wrong = (self.values[column] != 1) & (self.values[column] > 0)
        self.refuse(column, wrong, f"is not yes/no, 1/0 or true/false; {why}")

    def texts(self, column: Column) -> list[str]:
        """The cells of the rows used, as they are written."""
        used = np.zeros(self._numerals[column].size, np.bool_)
        used[self.rows - 1] = True
        return [cell.removeprefix(STORED).strip() for _, cell in self._numerals[column].cells(used)]

    def labels(self, columns: Sequence[Column]) -> tuple[list[str], NDArray[np.intp]]:
        """The distinct labels in these columns, as they first appear, and each row's place among them.

        Letter case and stray spaces make no difference. The cells of several columns are joined by ' / '.
        """
        parts = list(map(self.texts, columns))
        cells = parts[0] if len(parts) == 1 else list(map(" / ".join, zip(*parts, strict=True)))
        first: dict[str, tuple[int, str]] = {}
        places = {cell: first.setdefault(fold(cell), (len(first), cell))[0] for cell in dict.fromkeys(cells)}
        codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        return [cell for _, cell in first.values()], codes

    def loosely(self, column: Column) -> Floats:
        """One of the texts as numbers, for a check that must not refuse the file. Anything else is NaN."""
        numerals = self._numerals[column]
        commas = any(form.marks == "," for form in numerals.forms) or self.table.grid.delimiter == ";"
        return numerals.floats(self.table.file.decimal or ("," if commas else "."))[self.rows - 1]

    def summary(self, what: str, rows: int) -> None:
        """Put first among the notes the one line that says which rows and columns were taken."""
        kept = " and ".join(condition.text for condition in conditions(self.table))
        line = f"{self.table.label}: used {count(rows, 'row')} {what}{kept and f', where {kept}'}"
        self.table.remarks.notes.insert(0, line)


def read(
    table: Table,
    columns: Sequence[Column],
    *,
    sums: Collection[Column] = (),
    counts: Collection[Column] = (),
    answers: Collection[Column] = (),
    yes: Sequence[str | float] = (),
    texts: Sequence[Column] = (),
    blocks: Collection[Column] = (),
    complete: bool = True,
) -> Reading:
    """A totals row adds up the `sums`, the `counts` count people, and the `answers` may hold yes and no.

    Given `yes`, every other answer is a no. The `texts` are kept as they are written. A cell of the
    `blocks`, or of a column in a condition, may be written once for a block of rows.
    """
    where = conditions(table)
    currencies = [column for column in table.columns if column not in columns and _names_currency(column)]
    wanted = list(dict.fromkeys([*columns, *texts, *currencies, *(each.column for each in where)]))
    scanned = scan(table, wanted)
    numerals = dict(zip(wanted, scanned.numerals, strict=True))
    data = scanned.occupied.copy()
    inside = np.flatnonzero(~data[: np.flatnonzero(data)[-1]])
    table.remarks.skipped((inside[inside >= table.start] + 1).tolist(), "empty")
    skip_headers_and_notes(table, scanned, columns, data)
    compared = [each.column for each in where if each.value and each.column not in columns]
    for column in dict.fromkeys([*blocks, *compared]):
        numerals[column] = fill_down(table, column, numerals[column], data, scanned.labels)
    kept = data.copy()
    for condition in where:
        column, before = condition.column, kept.copy()
        if not (kept := kept & meets(table, condition, numerals[column], kept, list(scanned.labels))).any():
            held = examples(cell for _, cell in numerals[column].cells(before))
            if condition is not where[0]:
                held += " in the rows that match the earlier conditions"
            asked = table.remarks.option("where", condition.text)
            raise InputError(f"{table.label}: no row matches {asked}; {column} holds {held}")

    values, declared = {}, {}
    for column in columns:
        try:
            mark = decimal_mark(table, column, numerals[column], data, column in counts)
        except InputError:  # The rows left out may be written in another way.
            mark = decimal_mark(table, column, numerals[column], kept, column in counts)
        floats = numerals[column].floats(mark)
        declared[column] = among(numerals[column], floats, table.missing)
        if yes and column in answers:
            blank = numerals[column].where(lambda form: form.kind == "missing")
            numbers = np.where(numerals[column].where(lambda form: form.digits), floats, np.nan)
            floats = np.where(blank, np.nan, among(numerals[column], numbers, yes))
        values[column] = np.where(data & ~declared[column], floats, np.nan)
    with np.errstate(all="ignore"):
        data &= ~find_totals(table, scanned, list(values.values()), [values[column] for column in sums])
    excluded = (np.flatnonzero(data & ~kept) + 1).tolist()
    table.remarks.skipped(excluded, f"excluded by the condition in {table.remarks.name('where')}")
    data &= kept
    for column in columns:
        if not (yes and column in answers):
            _check(
                table, column, numerals[column], values[column], data & ~declared[column], column in answers
            )
    rows, lost = int(data.sum()), 0
    for column in columns if complete else ():
        missing = np.flatnonzero(data & np.isnan(values[column]))
        if missing.size:
            cell = numerals[column].cell(missing[0]).strip()
            why = f"no value in {column}{cell and f' ({quote(cell)})'}"
            table.remarks.skipped((missing + 1).tolist(), why)
            lost += int((~declared[column][missing]).sum())
            data[missing] = False
        if not data.any():
            raise InputError(
                f"{table.label} has no numbers in {column}; fill it in, or choose another column"
            )
    if 5 * lost > rows:
        table.remarks.warnings.append(
            f"{lost:,} of {count(rows, 'row')} lack a value and were left out; if a missing value means 0, "
            "write 0 in its cell"
        )
    reading = Reading(table, np.flatnonzero(data) + 1, {c: values[c][data] for c in columns}, numerals)
    if yes:
        _report_refusals(reading, answers, yes)
    for column in currencies:
        warn_of_mixture(reading, column, "currencies")
    return reading


def _report_refusals(reading: Reading, answers: Collection[Column], yes: Sequence[str | float]) -> None:
    cells = {pair for c in answers for pair in zip(reading.texts(c), reading.values[c].tolist(), strict=True)}
    sales, others = (sorted(cell for cell, value in cells if value == side) for side in (1, 0))
    if not sales:
        raise InputError(
            f"{reading.table.label}: none of the answers in the file matches yes={yes!r}; choose from "
            f"{examples(others)}"
        )
    found = {*map(fold, sales), *map(to_number, sales)}
    if unseen := [word for word in yes if found.isdisjoint([fold(str(word)), to_number(word)])]:
        reading.table.remarks.warnings.append(
            f"the parameter yes lists {unseen[0]!r}, but that answer does not appear in the file"
        )
    if others:
        told = reading.table.remarks.warnings if others[1:] else reading.table.remarks.notes
        told.append(
            f"these answers were counted as refusals: {examples(others)}; to leave out an undecided answer, "
            "list it in missing=[...]"
        )


def warn_of_mixture(reading: Reading, column: Column, what: str) -> bool:
    """Warn if the rows used differ in this column, and say whether they do."""
    cells = Counter(reading.texts(column))
    kinds = list({fold(cell): cell for cell, _ in cells.most_common()[::-1] if not is_missing(cell)}.values())
    if len(kinds) > 1:
        cure = f"keep one with {keeping(reading.table, column, kinds[-1])}"
        reading.table.remarks.warnings.append(
            f"the rows seem to mix {what}, since {column} holds {examples(kinds[::-1])}; {cure}"
        )
    return len(kinds) > 1


def keeping(table: Table, column: Column, label: str) -> str:
    """The parameter `where` that keeps only the rows with this label."""
    name = column.name if column.name and not re.search("[<>=]", column.name) else column.index + 1
    where = [*listed("where", table.file.where), f"{name} = {label}"]
    return table.remarks.option("where", where if where[1:] else where[0])


def is_range(cell: str) -> bool:
    return len(cell) < 80 and _RANGE.fullmatch(fold(cell)) is not None


def _names_currency(column: Column) -> bool:
    codes = bool(column.cells) and all(re.fullmatch(CURRENCY, cell.strip(), re.I) for cell in column.cells)
    return codes or (column.suggests("currency") and (not column.numeric or "code" in fold(column.name)))


def _check(
    table: Table, column: Column, numerals: Numerals, values: Floats, data: Mask, answers: bool
) -> None:
    option = table.remarks.option

    def refuse(wrong: Mask, why: str) -> None:
        _refuse(table, column, numerals, np.flatnonzero(data & wrong), why)

    def skipping(words: Iterable[str | float]) -> str:
        first = list(islice(dict.fromkeys(words), 12))
        return (
            f"correct it, or pass {option('missing', [*table.missing, *first])} if it marks a missing value"
        )

    text = data & numerals.where(lambda form: form.kind == "text" or (form.kind == "answer" and not answers))
    if text.any():
        cell = numerals.cell(first := int(text.argmax()))
        why = "is neither a number nor yes or no; " if answers else "is not a number; "
        if table.remarks.guessed_code_page and not cell.isascii():
            why += f"if it is garbled, name the file's code page with {option('encoding')}; otherwise "
        if first == table.start - 1 and not is_range(cell):
            why += f"if this row is a header, pass {option('header', first + 1)}; otherwise "
        if answers:
            why += f"name the words that mean a sale with yes=[...], from {examples(column.cells)}; or "
        why += skipping(cell.removeprefix(STORED).strip() for _, cell in numerals.cells(text))
        if is_range(cell) and not answers:
            why = f"is a range, not a number; {RANGES}"
        if table.grid.delimiter is None and cell.startswith("="):
            why = "is a formula that was never calculated; open the file in a spreadsheet program, "
            why += "recalculate it and save it again"
        refuse(text, why)
    numbers = numerals.where(lambda form: form.kind == "number")
    refuse(
        numbers & np.isnan(values),
        f"is not a number with {option('decimal', table.file.decimal)}; correct the cell or the "
        + ("flag" if table.remarks.flags else "parameter decimal"),
    )
    negative = (int(value) if value.is_integer() else value for value in values[data & (values < 0)].tolist())
    refuse(values < 0, f"is negative; {skipping(negative)}")
    refuse(values > LARGEST, "is too large; correct it or empty the cell")
    usual = ""
    for unit in dict.fromkeys(form.unit for form in numerals.forms if form.unit):
        written = data & numerals.in_unit(unit)
        if usual:
            refuse(
                written,
                f"has a different unit from {usual}; convert the whole column to one unit, or "
                f"keep the rows of one unit with {option('where')}",
            )
        elif written.any():
            usual = f"{quote(numerals.cell(int(written.argmax())))} in row {written.argmax() + 1}"


def _refuse(table: Table, column: Column, numerals: Numerals, wrong: NDArray[np.intp], why: str) -> None:
    if wrong.size:
        cell = quote(numerals.cell(wrong[0]))
        also = f" [also {name_rows((wrong[1:] + 1).tolist())}]" if wrong.size > 1 else ""
        raise InputError(f"{table.label}, row {wrong[0] + 1}: {cell} in {column} {why}{also}")

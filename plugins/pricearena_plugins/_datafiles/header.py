"""Which rows are the header, under any title or export details, if there is one at all."""

import re
from collections import Counter
from collections.abc import Sequence

from pricearena import InputError
from pricearena_plugins._datafiles.columns import VOCABULARY, words
from pricearena_plugins._datafiles.grid import Row, Sample, filled, fold
from pricearena_plugins._datafiles.notes import Remarks, quote
from pricearena_plugins._datafiles.numbers import form_of, is_missing, is_number, is_unit

_DEEPEST = 50
_FAMILIAR = VOCABULARY["price"] | VOCABULARY["value"] | {"sold", "bought", "offered", "conversion"}
_SPOILT_NUMBER = re.compile(
    r"\W*\d+\S*|(\S+ )?\W*\d+[.,]\d+( \S+)?|#[A-Z/0]+[!?]|-?inf(inity)?|=.*", re.IGNORECASE
)


def find_header(sample: Sample, label: str, wanted: Sequence[object], remarks: Remarks) -> int:
    """The header's row number, or 0. `wanted` are the names and numbers of the columns asked for."""
    top = {number: row for number, row in list(sample.items())[:_DEEPEST] if not is_import_ids(row)}
    numeric = _numeric_columns(sample)
    candidates = _candidates(top, numeric)
    if asked := {fold(header) for header in wanted if isinstance(header, str)}:
        holders = [number for number, row in top.items() if asked <= set(map(fold, row))]
        if holders:
            # A title may repeat a column's name, but it does not fill its row.
            return max(holders, key=lambda number: (filled(top[number]), number + 1 in sample, -number))
    if not numeric:
        return max(top, key=lambda number: (filled(top[number]), -number))
    first = next((number for number, row in top.items() if any(map(is_number, row))), 0)
    if first and all(filled(top[number]) == 1 for number in top if number < first):
        # The first row of the table has numbers, and may be the header all the same.
        names = {i + 1: cell for i, cell in enumerate(top[first]) if i in numeric and _is_name(cell)}
        known = any(fold(name) in _FAMILIAR | {"id", "respondent"} for name in names.values())
        if (
            known
            or _heads_answers(sample, first)
            or (not candidates and any(number in wanted for number in names))
        ):
            return first
        if names and not candidates:
            remarks.warnings.append(
                f"row {first} was read as data; if it is the header, pass {remarks.option('header', first)}"
            )
    if not candidates:
        _refuse_years(sample, numeric, label, remarks)
        return 0

    below = [row for number, row in sample.items() if number > candidates[-1]]
    used = sorted({index for row in below for index, cell in enumerate(row) if cell.strip()}) or numeric

    def merit(number: int) -> tuple[bool, int, bool]:
        """A header is no row of units, names many of the columns in use, and speaks of prices."""
        names = [cell for cell in _cells(top[number], used) if cell.strip()]
        sound = not all(map(is_unit, names)) and not any(map(_is_spoilt, _cells(top[number], numeric)))
        # A title may speak of prices too, but at more length, or with an empty row under it.
        brief = [found for name in names if len(found := words(name)) <= (3 if len(names) > 1 else 1)]
        familiar = number + 1 in sample and any(found & _FAMILIAR for found in brief)
        return sound, len(set(names)), familiar

    best = max(map(merit, candidates))
    tied = [number for number in candidates if merit(number) == best]
    # Of equals the last is the header and the others are titles, unless numbers have begun by then.
    numbers_begin = next((n for n, row in top.items() if n > tied[0] and any(map(is_number, row))), tied[-1])
    header = max(number for number in tied if number <= numbers_begin)
    spoilt = [cell for cell in _cells(top[header], numeric) if _is_spoilt(cell)]
    if spoilt:
        raise InputError(
            f"{label}, row {header}: {quote(spoilt[0])} is not a number, and does not look like a header; "
            f"correct it, or pass {remarks.option('header', header)} if it is the header"
        )
    if header - 1 in tied and not best[2] and not continues(sample, header):
        remarks.warnings.append(
            f"row {header} was taken as the header; if it is data and row {header - 1} is the header, "
            f"pass {remarks.option('header', header - 1)}"
        )
    return header


def continues(sample: Sample, number: int) -> bool:
    """Whether this row carries on a header in the row above it, as in the exports of survey tools."""
    upper, row = sample.get(number - 1, []), sample.get(number, [])
    if upper and (is_import_ids(row) or is_import_ids(sample.get(number + 1, []))):
        return True
    rest = [cells for below, cells in sample.items() if number < below < number + _DEEPEST]
    named = []
    for index, (above, cell) in enumerate(zip(upper, row, strict=False)):
        data = [each[index] for each in rest if index < len(each) and not is_missing(each[index])]
        kind, kinds = form_of(cell).kind, {form_of(each).kind for each in data}
        if kind in ("number", "answer") and (kind in kinds or not data):
            return False
        digits = sum(bool(is_number(each) or re.match(r"\d|a date ", each)) for each in data)
        if _is_name(cell) and 2 * digits > len(data):
            named.append((fold(above), fold(cell)))
    if all(is_unit(cell) or is_missing(cell) for cell in row):
        return False
    paying = _FAMILIAR | VOCABULARY["pay"]
    return (len(named) > 1 or any(fold(cell) in ("response", "open-ended response") for cell in row)) or any(
        re.search(r" .* .*\?", cell) or (re.match(r"(q|qid|v)\d", above) and words(cell) & paying)
        for above, cell in named
    )


def is_import_ids(row: Row) -> bool:
    """Whether it is the row of JSON that Qualtrics writes under its questions."""
    return any(re.match(r"""\{\W*ImportId""", cell) for cell in row)


def _is_name(cell: str) -> bool:
    return form_of(cell).kind == "text" and not _is_spoilt(cell) and not re.match(r"\W*\d|a date ", cell)


def _heads_answers(sample: Sample, number: int) -> bool:
    """Whether the row's numbers are prices, each over a column of yes and no."""
    prices = {index: fold(cell) for index, cell in enumerate(sample[number]) if is_number(cell)}
    for index in prices:
        cells = [row[index] for n, row in sample.items() if n > number and index < len(row)]
        answers = [form_of(c).kind == "answer" or fold(c) in ("0", "1") for c in cells if not is_missing(c)]
        if 3 * sum(answers) <= 2 * len(answers):
            return False
    return len(set(prices.values()) - {"0", "1"}) > 1


def _cells(row: Row, columns: Sequence[int]) -> Row:
    return [row[index] for index in columns if index < len(row)]


def _is_spoilt(cell: str) -> bool:
    return not is_number(cell) and len(cell) < 80 and bool(_SPOILT_NUMBER.fullmatch(cell.strip()))


def _is_year(cell: str) -> bool:
    return re.fullmatch(r"(199|20[0-4])\d", fold(cell)) is not None


def _numeric_columns(sample: Sample) -> list[int]:
    rows = list(sample.values())[: 4 * _DEEPEST]
    numbers = Counter(index for row in rows for index, cell in enumerate(row) if is_number(cell))
    return sorted(index for index, found in numbers.items() if 4 * found >= max(numbers.values()))


def _candidates(top: Sample, numeric: Sequence[int]) -> list[int]:
    """The rows with text over the numbers, and nothing above them that looks like the table's own data."""
    candidates: list[int] = []
    widest = last = 0  # of the rows with numbers so far
    for number, row in top.items():
        cells = [cell for cell in _cells(row, numeric) if not is_missing(cell)]
        values = [cell for cell in cells if is_number(cell)]
        widest_header = max((filled(top[each]) for each in candidates), default=0)
        named = _is_mostly_names(cells) and filled(row) > widest_header and not last
        if named or (len(values) < len(cells) and all(map(_is_year, values))):
            if not last or filled(row) > widest or (number > last + 1 and number - 1 not in top):
                candidates.append(number)
        elif values:
            # Export details are a label and then a value; a row that begins with a number is data.
            key = next(cell for cell in row if cell.strip())
            if is_number(key):
                break
            if not key.rstrip().endswith(":"):
                widest, last = max(widest, filled(row)), number
    return candidates


def _is_mostly_names(cells: Row) -> bool:
    """Whether these cells over columns of numbers are a header, though some are codes such as 4046."""
    names = [fold(cell) for cell in cells if _is_name(cell)]
    familiar = any(words(cell) & (_FAMILIAR | VOCABULARY["units"]) for cell in cells)
    return len(set(names)) == len(names) > 1 and (familiar or 2 * len(names) > len(cells))


def _refuse_years(sample: Sample, numeric: Sequence[int], label: str, remarks: Remarks) -> None:
    """Refuse a first row with a year above quite different numbers, since it may be a header."""
    (number, first), *rest = sample.items()
    for index in numeric:
        below = [fold(cell) for _, row in rest for cell in _cells(row, [index]) if is_number(cell)]
        alike = any(re.match(r"\D*\d[., ']?\d{3}", cell) for cell in below)
        if index < len(first) and _is_year(first[index]) and len(below) > 2 and not alike:
            raise InputError(
                f"{label}, row {number}: {quote(first[index])} may be a header or a value; "
                f"pass {remarks.option('header', number)} if it is a header, or "
                f"{remarks.option('header', 0)} if there is none"
            )

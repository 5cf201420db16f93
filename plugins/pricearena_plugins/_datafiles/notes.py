"""What the reader tells the user: notes, warnings, and the way they name rows and cells."""

from collections.abc import Iterable, Sequence

import attrs

from pricearena_plugins._datafiles.grid import STORED


@attrs.define
class Remarks:
    """Notes say what was read, and warnings what deserves doubt. Both name a file without its folder.

    `causes` are the warnings that could explain why a curve cannot be fitted. With `flags`, the user gives
    the reader's parameters as flags of `tournament advise` and not in a spec, so messages must name those.
    """

    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    causes: list[str] = attrs.Factory(list)
    guessed_code_page: bool = False
    flags: bool = False

    def name(self, parameter: str) -> str:
        return f"--{parameter.replace('_', '-')}" if self.flags else parameter

    def option(self, parameter: str, value: object = ...) -> str:
        """What the user types to set the parameter, such as ``header=2`` or ``--header 2``."""
        if not self.flags:
            return f"{parameter}={'...' if value is ... else repr(value)}"
        if value is ... or value is True:
            return self.name(parameter)
        if value is False:
            return self.name(f"no_{parameter}")
        values = value if isinstance(value, list) else [value]
        return " ".join(f"{self.name(parameter)} {_shell_word(each)}" for each in values)

    def suspect(self, causes: Sequence[str]) -> None:
        self.warnings += causes
        self.causes += causes

    def skipped(self, rows: Sequence[int], why: str) -> None:
        if rows:
            self.notes.append(f"skipped {name_rows(rows)}: {why}")


def _shell_word(value: object) -> str:
    """Text is always quoted, since a bare comma or point would read as the message's own punctuation."""
    if isinstance(value, str) and value.isprintable():
        return "'" + value.replace("'", "'\\''") + "'"
    return repr(value)


def count(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def money(price: float) -> str:
    return f"{price:,.10g}"


def name_rows(rows: Sequence[int]) -> str:
    """``row 7``, or ``12 rows (7, 9, 11, 12, 15, ...)``."""
    if len(rows) == 1:
        return f"row {rows[0]}"
    return f"{len(rows):,} rows ({', '.join(map(str, rows[:5]))}{', ...' if len(rows) > 5 else ''})"


def quote(cell: str) -> str:
    shown = cell.removeprefix(STORED).strip()
    return repr(shown if len(shown) <= 40 else f"{shown[:37]}...")


def examples(cells: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(cells))
    return ", ".join(map(quote, distinct[:8])) + (", ..." if len(distinct) > 8 else "")

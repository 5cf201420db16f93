"""The parameters that every demand from a file takes."""

import hashlib
from typing import Any

import attrs

from pricearena import InputError
from pricearena_plugins._datafiles.max_price import check_max_price
from pricearena_plugins._datafiles.notes import Remarks

Cells = str | float | list[str | float] | None


def own_first(_: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """Order a subclass's parameters as its label has them: its own, the shared ones, and the options."""
    return sorted(fields, key=lambda field: (not field.repr, field.inherited))  # type: ignore[attr-defined]


@attrs.frozen(kw_only=True, repr=False)
class DataFile:
    """The parameters that say how to read a file and which rows count. None leaves it to the reader.

    A label shows a parameter with `repr=False` only when it is given.
    """

    sheet: str | int | None = None
    header: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    where: str | list[str] | None = attrs.field(default=None, kw_only=True, repr=False, hash=False)
    missing: Cells = attrs.field(default=None, kw_only=True, repr=False, hash=False)
    dayfirst: bool | None = attrs.field(default=None, kw_only=True, repr=False)
    resample: int | None = attrs.field(default=None, kw_only=True, repr=False)

    def _check(self, max_price: object, flags: bool = False) -> None:
        check_max_price(max_price)
        name = Remarks(flags=flags).name
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet must be a sheet's name or its number from 1, not {self.sheet!r}")
        if self.header is not None and (not isinstance(self.header, int) or self.header < 0):
            raise InputError(
                f"{name('header')} must be the header's row number, or 0 for none, not {self.header!r}"
            )
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n\0'):
            usual = "',' or ';'" if flags else "',', ';' or '\\t'"  # A shell does not turn \t into a tab.
            raise InputError(f"{name('delimiter')} must be one character, such as {usual}, not {mark!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{name('decimal')} must be '.' or ',', not {self.decimal!r}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding must be a name such as 'cp1251', not {self.encoding!r}")
        if not isinstance(self.dayfirst, bool | None):
            raise InputError(f"dayfirst must be True or False, not {self.dayfirst!r}")
        check_resample(self.resample)

    def __repr__(self) -> str:
        shown = []
        for field in attrs.fields(type(self)):
            if field.init and ((value := getattr(self, field.name)) is not None or field.repr is True):
                text = repr(value)
                if isinstance(value, tuple) and len(text) > 60:
                    text = f"<{len(value):,} values, {hashlib.sha256(text.encode()).hexdigest()[:8]}>"
                shown.append(f"{field.alias}={text}")
        return f"{type(self).__name__}({', '.join(shown)})"


def check_resample(seed: object) -> None:
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, int) or seed < 0):
        raise InputError(f"resample must be a seed, which is a whole number from 0 up, not {seed!r}")


def listed(parameter: str, given: object) -> list[Any]:
    """A parameter that takes a text, a number or a list of them, as a list."""
    items: list[Any] = list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
    items = [item.item() if getattr(item, "ndim", None) == 0 else item for item in items]
    if not all(isinstance(item, str | int | float) for item in items):
        raise InputError(f"{parameter} must be a text, a number or a list of them, not {given!r:.100}")
    return [str(item) if isinstance(item, bool) else item for item in items]

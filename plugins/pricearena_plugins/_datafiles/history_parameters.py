"""The parameters with which `sales(path=...)` describes a history."""

import numbers

import attrs

from pricearena import InputError
from pricearena_plugins._datafiles.parameters import DataFile
from pricearena_plugins._datafiles.reading import LARGEST
from pricearena_plugins._fitting.shapes import NAMES

# Each of these is a column's header, or one number for all rows.
QUANTITIES = ("visitors", "stock", "capacity")


@attrs.frozen(kw_only=True, repr=False)
class SalesFile(DataFile):
    """The parameters that describe a sales history."""

    path: str | None = None
    price: str | int | None = None
    units: str | int | None = None
    visitors: str | float | None = None
    date: str | int | None = None
    per: str | None = None
    group: str | int | list[str | int] | None = attrs.field(default=None, hash=False)
    level: str | float | list[str | float] | None = attrs.field(default=None, hash=False)
    stock: str | float | None = None
    capacity: str | float | None = None
    curve: str | None = None
    traffic: str | None = None
    start: int | None = None

    def _check_history(self) -> None:
        for name, allowed in {"per": ("day", "week"), "traffic": ("weekday", "week"), "curve": NAMES}.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")
        for name in QUANTITIES:
            value = getattr(self, name)
            real = (
                isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 < float(value) < LARGEST
            )
            if not (real or isinstance(value, str | None)):
                raise InputError(f"{name} must be a column's header or a number above 0, not {value!r}")
        if self.level is not None and not self.group:
            raise InputError(
                "level picks one of the groups, so it needs group too; name the column of the groups, as in "
                "group='item'"
            )
        if self.start is not None and self.traffic is None:
            raise InputError(
                "start is the first weekday or week of a traffic pattern, so it needs traffic='weekday' or "
                "traffic='week' too"
            )

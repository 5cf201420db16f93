"""Numbers from a list, an array or a pandas column, in place of a file."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from pricearena import Floats, InputError
from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.numbers import form_of, is_missing, to_number
from pricearena_plugins._datafiles.reading import LARGEST


def floats(parameter: str, given: Any, missing: Sequence[str | float]) -> Floats:
    """One float for each item, and NaN for None, NaN, pandas' NA and the `missing`."""
    dated = getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M")
    items = given.tolist() if getattr(given, "ndim", None) == 1 and hasattr(given, "tolist") else given
    if dated or not isinstance(items, list | tuple | range) or not items:
        raise InputError(
            f"{parameter} must be a list, an array or one pandas column of numbers, not {given!r:.60}"
        )
    absent = {fold(str(word)) for word in missing}

    def skipping(item: object) -> str:
        return f", or pass missing={[*missing, item]!r} if it marks a missing value"

    def convert(place: int, item: Any) -> float:
        if isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool):
            return float(item) if item != item or abs(item) < 1e300 else np.inf  # type: ignore[operator]
        if is_missing(text := str(item)) or fold(text) in absent:
            return np.nan
        form = form_of(text)
        if isinstance(item, str) and form.digits and not form.ambiguous and form.unit != "%":
            return to_number(item)
        cure = skipping(item) if isinstance(item, str) else ""
        raise InputError(
            f"item {place} of {parameter}, {item!r:.60}, is not a plain number; convert it to a float{cure}"
        )

    values = np.array([item if type(item) is float else convert(i, item) for i, item in enumerate(items, 1)])
    values[np.isin(values, list(map(to_number, missing)))] = np.nan
    if (wrong := np.flatnonzero((values < 0) | (values > LARGEST))).size:
        value = float(values[wrong[0]])
        cure = skipping(value) if -LARGEST < value < 0 else ""
        why = "negative" if value < 0 else "too large"
        raise InputError(f"item {wrong[0] + 1} of {parameter}, {value:g}, is {why}; correct it{cure}")
    return np.asarray(values + 0.0)  # Adding zero turns -0.0 into 0.0.

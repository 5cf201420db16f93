"""Reading a market from its spelling: ``1000:100``, or ``market(buyers=1000, items=100, periods=30)``."""

from __future__ import annotations

import functools
import re

from pricearena._model.errors import InputError, suggest
from pricearena._model.market import OPTIONS, Market
from pricearena._registry.specs import Spec, parse_sweep

_COUNT = r"\s*(\d[\d_]{0,30}(?:\.\d+)?(?:[eE]\+?\d\d?)?)\s*"
_PARAMETERS = ("buyers", "items", *OPTIONS)


def parse_markets(text: Market | str) -> list[Market]:
    """The markets that a text stands for: one, or a sweep. ``1_000`` and ``1e3`` mean 1000."""
    if isinstance(text, Market):
        return [text]
    if isinstance(text, str) and re.match(r"\s*market\s*(\(|$)", text):
        return list(_long_forms(text))
    match = re.fullmatch(f"{_COUNT}:{_COUNT}", text) if isinstance(text, str) else None
    sizes = [float(size.replace("_", "")) for size in match.groups()] if match else []
    if not sizes or not all(size.is_integer() for size in sizes):
        raise InputError(
            f"market {text!r}: expected BUYERS:ITEMS in whole numbers, such as 1000:100, "
            "or market(buyers=1000, items=100, ...)"
        )
    market = Market(int(sizes[0]), int(sizes[1]))
    if market.items > market.buyers:
        raise InputError(
            f"market {market.buyers}:{market.items} has more items than buyers; the order is BUYERS:ITEMS. "
            f"If you mean it, write {market}"
        )
    return [market]


def parse_market(text: Market | str) -> Market:
    markets = parse_markets(text)
    if len(markets) > 1:
        raise InputError(f"{text}: one market is needed here, not a sweep of {len(markets)}")
    return markets[0]


@functools.lru_cache(maxsize=1024)  # Planning, scoring and printing each read the markets of a family.
def _long_forms(text: str) -> tuple[Market, ...]:
    return tuple(map(_long_form, parse_sweep(text)))


def _long_form(spec: Spec) -> Market:
    arguments = spec.arguments
    for name, value in arguments.items():
        if name == "max_price":
            raise InputError("max_price is a parameter of the demand, and not of the market")
        if name not in _PARAMETERS:
            raise InputError(f"a market has no parameter {name!r}; {suggest(name, _PARAMETERS)}")
        if isinstance(value, float) and value.is_integer():
            arguments[name] = int(value)
    if "items" not in arguments:
        raise InputError(f"{spec!s:.300} needs buyers and items, as in market(buyers=1000, items=100)")
    counts_buyers = arguments.get("poisson") is False or arguments.get("observe") == "buyers"
    if counts_buyers and arguments.get("buyers") is None:
        raise InputError(
            f"{spec!s:.300} needs buyers: a market without them has poisson=True and observe='sales'"
        )
    return Market(**arguments)

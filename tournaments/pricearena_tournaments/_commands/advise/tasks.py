"""The parts of `advise` that run in a worker, since they touch the file reader or a strategy."""

from __future__ import annotations

import math
from typing import Any

from pricearena import InputError, Seller
from pricearena._internal import Entry, Made, UnsuitedError, load_classes
from pricearena_tournaments._commands.advise.items import Item
from pricearena_tournaments._planning.factories import Factory
from pricearena_tournaments._planning.inspection import build_in_worker
from pricearena_tournaments._workers import serve


def read(sales: Entry, path: str, options: dict[str, Any]) -> dict[str, Any]:
    """The file reader is a plugin's, and is reached through the built-in demand `sales`."""
    demand: Any = load_classes(sales.plugin)[sales.kind, sales.name]
    found: dict[str, Any] = demand.read_seasons(path, **options)
    return found


def advise(factory: Factory, item: Item, seed: int, one_of_many: bool) -> dict[str, Any] | str:
    """The strategy's price, outlook and warnings. One of many items gets a message for bad data instead."""
    serve.leave_compiling_untimed()
    strategy = Made(build_in_worker(factory)[0], factory.label)
    try:
        return _replayed(Seller(strategy, item.market, item.max_price, seed), item)
    except UnsuitedError as error:
        raise InputError(f"{factory.label} is unsuited to this market: {error}") from None
    except InputError as error:
        if not one_of_many:
            raise
        return str(error)


def _replayed(seller: Seller, item: Item) -> dict[str, Any]:
    for rows, sold_out in item.earlier:
        prices, units, buyers = ([row[key] for row in rows] for key in ("price", "units", "buyers"))
        seller.add_season(prices, units, buyers, sold_out)
    for row in item.rows:
        seller.record(row["units"], row["price"], row["buyers"])
    if seller.over:
        cause = "Its last period has passed" if seller.items_left else "The stock has sold out"
        return {"price": None, "warnings": [*seller.warnings, f"{cause}, so there is no price to post."]}
    price = seller.price()
    return {
        "price": None if price == math.inf else price,
        **(seller.outlook() or {}),
        "warnings": seller.warnings,
    }

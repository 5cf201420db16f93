"""A column, what kind of cells it holds, and what its header suggests."""

import re
from collections.abc import Sequence
from itertools import pairwise

import attrs

from pricearena_plugins._datafiles.grid import fold
from pricearena_plugins._datafiles.notes import quote
from pricearena_plugins._datafiles.numbers import Form, form_of

_WORDS = {
    "price": "price prices bid bids fee preis prix precio preço prezzo prijs pris cena цена",
    "value": "value values valuation valuations wtp willingness amount wert betrag gebot valeur valor",
    "sold": "sold sales sale bought buy buys purchased purchase purchases accepted accept accepts yes y "
    "converted conversions orders won verkauft gekauft",
    "offered": "offered offers asked shown visitors visits views impressions sessions trials quotes",
    "refused": "refused refusals declined rejected rejections lost unsold",
    "rate": "rate conversion cvr share percent pct probability acceptance %",
    "identifier": "id ids index rownames row year date time timestamp zip phone",
    "tariff": "fare fares premium tariff rent toll charge apr interest",
    "pay": "pay paying spend worth cost budget zahlen bezahlen payer pagar pagare betalen",
    "outcome": "outcome result decision stage",
    "no money": "term age score rating stars satisfaction satisfied likely rank duration seconds minutes "
    "hours day days week weeks month months years quantity qty units stock size distance discount progress "
    "income salary tenure mileage height nights children",
    "count": "count counts frequency freq buyers respondents responses people persons customers "
    "answers users participants households votes weight weights wt wgt anzahl häufigkeit",
    "units": "units quantity qty volume demand sold menge absatz stück",
    "traffic": "traffic footfall customers besucher",
    "period": "date day week month year period time timestamp datum woche",
    "product": "product products sku item article upc ean asin brand model variant category type store shop "
    "region market produkt artikel",
    "segment": "segment tier grade class group season channel cohort plan route hotel room event location "
    "branch outlet city country promo promotion holiday campaign weekday saison",
    "stock": "stock stocks inventory hand onhand available availability bestand lager",
    "capacity": "capacity cap allotment kapazität",
    "counted": "nights tickets seats rooms bookings passengers pax covers pieces pcs items rides visits",
    "remark": "note notes comment comments remark remarks flag promo promotion holiday event",
    "currency": "currency ccy curr währung devise moneda moeda valuta",
}
VOCABULARY = {role: frozenset(words.split()) for role, words in _WORDS.items()}


def words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|[%#]", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether the cells run 1, 2, 3, ... or 0, 1, 2, ..."""
    plain = [fold(cell) for cell in cells]
    if len(plain) < 2 or plain[0] not in ("0", "1") or not all(c.isdecimal() and len(c) < 9 for c in plain):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(plain))


@attrs.frozen
class Column:
    """A column's place (from 0), its header ("" for none), and its first cells that are not missing.

    Where the header has several rows, `above` and `below` are its cells in the others.
    """

    index: int
    name: str
    cells: tuple[str, ...] = attrs.field(eq=False, repr=False)
    above: tuple[str, ...] = attrs.field(eq=False, repr=False)
    below: tuple[str, ...] = attrs.field(eq=False, repr=False)
    forms: tuple[Form, ...] = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "forms", tuple(map(form_of, self.cells)))

    def __str__(self) -> str:
        return f"column {quote(self.name) if self.name else self.index + 1}"

    @property
    def argument(self) -> str:
        """How to ask for this column."""
        return repr(self.name) if self.name else str(self.index + 1)

    @property
    def numeric(self) -> bool:
        """Whether a third of its cells are numbers. Any text among them is reported when it is read."""
        return 3 * sum(form.kind == "number" for form in self.forms) >= max(1, len(self.forms))

    @property
    def in_words(self) -> bool:
        """Whether it holds yes and no, or true and false."""
        return 2 * sum(form.kind == "answer" for form in self.forms) > len(self.forms)

    @property
    def yes_or_no(self) -> bool:
        """Whether it holds answers, in words or as 1 and 0. The last cell may be their total."""
        cells = self.cells[:-1] if len(self.cells) > 4 else self.cells
        return self.in_words or (bool(cells) and all(re.fullmatch(r"[01]([.,]0+)?", fold(c)) for c in cells))

    @property
    def in_percent(self) -> bool:
        return any(form.unit == "%" for form in self.forms)

    @property
    def is_index(self) -> bool:
        """Whether it is the row counter that R and pandas write, or an id that counts the rows."""
        return fold(self.name) in ("", "unnamed: 0", "rownames", "id") and counts_rows(self.cells)

    @property
    def counts_people(self) -> bool:
        """Whether the header names a count. If so, ``1.200`` is 1200, and not a weight of 1.2."""
        weighs = words(self.name) & {"weight", "weights", "wt", "wgt", "volume"}
        return self.suggests("count", "units", "sold") and not weighs

    def suggests(self, *roles: str) -> bool:
        """Whether its header has a word for one of the roles."""
        found = words(" ".join([self.name, *self.below]))
        return any(found & VOCABULARY[role] for role in roles)


def listing(columns: Sequence[Column]) -> str:
    """A column whose name is repeated can only be asked for by its number."""
    names = [column.name for column in columns]
    shown = [
        f"{column.index + 1} ({column.argument})"
        if column.name and names.count(column.name) > 1
        else column.argument
        for column in columns[:30]
    ]
    return ", ".join(shown) + (", ..." if len(columns) > 30 else "")

"""Makes a zipped workbook safe and complete for calamine.

calamine gives an error or a formula with no value as an empty cell, and 50% as 0.5, so such cells are turned
into text here. It also allocates the whole rectangle that a sheet spans, and ends the process if it cannot.
"""

import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile

from pricearena import InputError
from pricearena_plugins._datafiles.grid import MAX_BYTES, percent_text, shows_percent
from pricearena_plugins._datafiles.notes import Remarks

MAX_ROWS = 1_048_576
MAX_CELLS = 50 * 10**6

_FORMULA = rb"<f\b[^>]*?(?:/>|>(?P<formula>[^<]*)</f>)\s*"
# A cell of the type "number" that has a formula, or one of the styles that are filled in.
_CELL = (
    rb"""<c(?=[^>]*(?:\ss="(?P<percent>%b)"|>\s*<f))(?![^>]*\st="[^n])(?P<attributes>\s[^>]*)?(?<!/)>\s*"""
    rb"(?P<computed>" + _FORMULA + rb")?(?:<v\s*/>|<v>(?P<value>[^<]*)</v>)?\s*</c>"
)
_ODS_PERCENT = rb'office:value-type="percentage"\s+office:value="([^"]*)"'


def prepare(content: bytes, name: str, remarks: Remarks) -> BytesIO:
    source, prepared = ZipFile(BytesIO(content)), BytesIO()
    # zipfile never yields more than a part's declared size, so the sum is a true bound.
    if (size := sum(part.file_size for part in source.infolist())) > MAX_BYTES:
        raise InputError(
            f"{name} unzips to {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB; "
            "save the sheet as CSV"
        )
    parts = {part: source.read(part) for part in source.namelist()}
    roots = {_root(xml): part for part, xml in parts.items()}
    if b"workbook" not in roots and b"document-content" not in roots:
        raise InputError(
            f"{name} is a zip archive but not an .xlsx or .ods workbook; unzip it, or save it as CSV"
        )
    styles = _percent_styles(parts[roots[b"styleSheet"]]) if b"styleSheet" in roots else b"none"
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts.get(roots.get(b"workbook", ""), b"")))
    with ZipFile(prepared, "w") as target:
        for part, xml in parts.items():
            if _root(xml) == b"worksheet":
                xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml) if b":sheetData" in xml else xml
                xml = _as_text(_within_limits(xml, name, remarks), styles, stale)
            elif _root(xml) == b"document-content":
                text = b'office:value-type="string" office:string-value="%b"'
                xml = re.sub(_ODS_PERCENT, lambda cell: text % _percent(cell[1]), xml)  # noqa: B023
                xml = re.sub(rb'office:string-value=""(?=[^>]*value-type="error")', b"", xml)
            elif _root(xml) == b"sst":
                part, xml = "xl/sharedStrings.xml", xml.replace(b"<t>", b'<t xml:space="preserve">')
            target.writestr(part, xml)
    prepared.seek(0)
    return prepared


def _root(xml: bytes) -> bytes:
    found = re.search(rb"<(?:\w+:)?(\w[\w-]*)[\s/>]", xml[:65_536])
    return found[1] if found else b""


def _percent(number: bytes) -> bytes:
    return percent_text(number.decode()).encode()


def _percent_styles(xml: bytes) -> bytes:
    """A pattern for the numbers of the cell styles that show a percentage. Formats 9 and 10 are built in."""
    styles = ElementTree.fromstring(xml)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("*/{*}numFmt")}
    shown = [
        ({"9": "%", "10": "%"} | codes).get(xf.get("numFmtId", ""), "")
        for xf in styles.iterfind("{*}cellXfs/*")
    ]
    found = [b"%d" % i for i, code in enumerate(shown) if shows_percent(code)]
    return b"|".join(found) or b"none"


def _as_text(xml: bytes, styles: bytes, stale: bool) -> bytes:
    # A script leaves 0 in every formula, and marks the workbook as `stale`, to be calculated when opened.
    stale = stale and not re.search(_FORMULA + rb"<v>(?!0?<)", xml)

    def rewrite(cell: re.Match[bytes]) -> bytes:
        if cell["computed"] and (stale or not cell["value"]):
            text = b"=" + (cell["formula"] or b"")
        elif cell["percent"] and cell["value"]:
            text = _percent(cell["value"])
        else:
            return cell[0]
        return b'<c%b t="str"><v>%b</v></c>' % ((cell["attributes"] or b"").replace(b't="n"', b""), text)

    return re.sub(_CELL % styles, rewrite, xml).replace(b' t="e"', b' t="str"')


def _within_limits(xml: bytes, name: str, remarks: Remarks) -> bytes:
    """Refuse a sheet that is too large, but drop a few stray cells far to the right, as add-ins leave."""
    filled = rb"""\sr\s*=\s*["']%b["'][^>]*(?<!/)>"""
    letters = set(re.findall(filled % rb"([A-Za-z]+)\d+", xml))
    places = {each: sum(26**i * (letter % 32) for i, letter in enumerate(each[::-1])) for each in letters}
    rows = (int(found[1]) for found in re.finditer(filled % rb"[A-Za-z]*(\d+)", xml))
    height, width = max(max(rows, default=1), xml.count(b"</row>")), max(places.values(), default=0)
    far = b"|".join(each for each in places if places[each] * height > MAX_CELLS)
    strays = 0
    if far:
        xml, strays = re.subn(rb"(?s)<c(?=\s)[^>]*?" + filled % (rb"(?:%b)\d+" % far) + rb".*?</c>", b"", xml)
        remarks.warnings.append(
            f"left out {strays:,} stray cells far to the right of the table, because they would make the "
            "sheet too large to read"
        )
    # A cell with no address stands beside the one before it.
    unplaced = re.search(rb"<c(?![^>]*\sr\s*=)[\s>/]", xml)
    beside = width + max(row.count(b"<c") for row in xml.split(b"</row>")) if unplaced else 0
    if height > MAX_ROWS or max(strays * width, beside * height) > MAX_CELLS:
        raise InputError(
            f"{name} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
            "copy the columns needed to a new workbook"
        )
    return xml

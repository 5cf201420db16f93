"""Encodings, workbooks, limits, and files that are no spreadsheets."""

import datetime
import gzip
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from pricearena import InputError
from pricearena_plugins.demands.valuations import Valuations


@pytest.fixture
def load(tmp_path):
    def load(content, **parameters):
        (tmp_path / "bids.csv").write_bytes(content)
        return Valuations(str(tmp_path / "bids.csv"), **parameters)

    return load


@pytest.fixture
def workbook(tmp_path):
    def workbook(edit=None, **sheets):
        """Save the sheets, then let `edit` change the XML parts."""
        book, path = openpyxl.Workbook(), tmp_path / "bids.xlsx"
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        if edit:
            with zipfile.ZipFile(path) as archive:
                parts = {name: archive.read(name).decode() for name in archive.namelist()}
            edit(parts)
            with zipfile.ZipFile(path, "w") as archive:
                for name, text in parts.items():
                    archive.writestr(name, text)
        return str(path)

    return workbook


def replacing(old, new):
    def edit(parts):
        assert old in parts["xl/worksheets/sheet1.xml"]
        parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new)

    return edit


@pytest.mark.parametrize(
    ("header", "encoding"),
    [("Gebühr", "cp1252"), ("Wartość", "cp1250"), ("Цена", "cp1251"), ("価格", "cp932"), ("Цена", "utf-32")],
)
def test_the_header_asked_for_tells_the_code_page(load, header, encoding):
    assert load(f"n;{header}\n1;5\n2;8\n".encode(encoding), column=header.upper()).max_price == 8


def test_an_encoding_can_be_named(load):
    content = "Цена\n5 руб.\n".encode("cp1251")
    with pytest.raises(InputError, match="encoding="):
        load(content)
    assert load(content, encoding="cp1251").evidence.notes == ("bids.csv: used 1 row of column 'Цена'",)


def test_a_stray_byte_does_not_spoil_utf8(load):
    assert load("name,bid\nZoë,5 €\nRené,6 €\n".encode() + b"Jos\xe9,8\n").max_price == 8


@pytest.mark.parametrize(
    ("content", "parameters", "message"),
    [
        (b"", {}, "bids.csv is empty"),
        (b"\xef\xbb\xbf \r\n,,\r\n", {}, "bids.csv is empty"),
        (b"name,bid\n", {}, "nothing below row 1"),
        (np.random.default_rng(2).bytes(2000), {}, "binary file"),
        (bytes(2000), {}, "binary file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), {}, "damaged or has a password"),
        (gzip.compress(b"bid\n5\n")[:-9], {}, "damaged gzip"),
        (b"PK\x03\x04 and no more", {}, "damaged"),
        (b"<html><body>5</body></html>", {}, "HTML, XML or JSON"),
        (b"\xff\xfe5\x00\n", {}, "not valid utf-16"),
        (b"bid\n5\n", {"encoding": "klingon"}, "unknown encoding"),
        (b"bid\n5\n", {"sheet": "Bids"}, "no sheets"),
        (b"bid\n5\n", {"header": 7}, "row 7 is empty"),
        (b"bid\n5\n", {"header": "bid"}, "header must be"),
        (b"bid\n5\n", {"decimal": ";"}, "decimal must be"),
        (b"bid\n5\n", {"delimiter": "tab"}, "delimiter must be"),
        (b"bid,note\n5," + b"x" * 200_000, {}, "row 2: a cell is longer"),
        (b"5;" * 20_000, {}, "the limit is 16,384"),
        (b"5\n" * 5_000_001, {}, "the limit is 5,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_message(load, content, parameters, message):
    with pytest.raises(InputError, match=message):
        load(content, **parameters)


def test_a_bad_path_gets_one_message(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(257 * 10**6)
    for path, message in [("none.csv", "there is no file"), (".", "is a folder"), ("huge.csv", "is 256 MB")]:
        with pytest.raises(InputError, match=message):
            Valuations(str(tmp_path / path))
    with pytest.raises(InputError, match="path must name a file"):
        Valuations(5)


def test_a_zip_is_judged_by_its_directory(tmp_path):
    path = tmp_path / "bids.xlsx"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("bids.csv", "5")
    with pytest.raises(InputError, match="zip archive but not an"):
        Valuations(str(path))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = 300 * 10**6
    with pytest.raises(InputError, match="unzips to 300 MB"):
        Valuations(str(path))


def test_a_sheet_is_evident_or_asked_for(workbook):
    notes, spring, autumn = [["About"], ["Made in", 2024]], [["bid"], [5], [8]], [["wtp"], [7], [9]]
    demand = Valuations(workbook(Notes=notes, Spring=spring))
    assert demand.evidence.notes[0] == "bids.xlsx, sheet 'Spring': used 2 rows of column 'bid'"
    path = workbook(Notes=notes, Spring=spring, Autumn=autumn)
    for parameters in ({"sheet": "autumn"}, {"sheet": 3}, {"column": "wtp"}):
        assert Valuations(path, **parameters).max_price == 9
    with pytest.raises(InputError, match="'Spring', 'Autumn'; choose one with sheet="):
        Valuations(path)
    with pytest.raises(InputError, match="no sheet 'Winter'; choose from 'Notes', 'Spring', 'Autumn'"):
        Valuations(path, sheet="Winter")


def test_a_stored_number_is_never_ambiguous(workbook):
    assert Valuations(workbook(S=[["bid"], [1.234], ["0,5"]])).atoms.tolist() == [0.5 / 1.234, 1]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (datetime.date(2024, 5, 1), "a date"),
        (True, "TRUE"),
        ("#DIV/0!", "#DIV/0!"),
        (-2.5, "-2.5.*negative"),
        ("=A2*2", "=A2.2.*never calculated"),
    ],
)
def test_a_cell_that_is_no_value_is_reported_with_its_row(workbook, cell, message):
    with pytest.raises(InputError, match=f"row 5: '{message}"):
        Valuations(workbook(S=[["bid"], [5], [], [8], [cell], [6]]))


def test_a_formula_counts_as_its_saved_value(workbook):
    def calculate(parts):
        sheet = "xl/worksheets/sheet1.xml"
        parts[sheet] = re.sub(r"<v ?/>|<v></v>", "<v>10</v>", parts[sheet], count=1)

    demand = Valuations(workbook(calculate, S=[["bid"], [5], ["=A2*2"], ["=SUM(A2:A3)"]]))
    assert (demand.evidence.observations, demand.max_price) == (2, 10)


def test_shared_strings_in_runs_and_cells_with_no_address(workbook):
    def rewrite(parts):
        space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
        rows = '<row><c t="s"><v>1</v></c></row><row><c><v>5</v></c></row><row><c t="s"><v>0</v></c></row>'
        parts["xl/worksheets/sheet1.xml"] = f"<worksheet {space}><sheetData>{rows}</sheetData></worksheet>"
        runs = "<r><t>top </t></r><r><rPr><b/></rPr><t>bid</t></r><rPh><t>guide</t></rPh>"
        parts["xl/words.xml"] = f"<sst {space}><si><t>$8</t></si><si>{runs}</si></sst>"
        link = '<Relationship Id="s" Type="relationships/sharedStrings" Target="words.xml"/></Relationships>'
        links = "xl/_rels/workbook.xml.rels"
        parts[links] = parts[links].replace("</Relationships>", link)

    assert Valuations(workbook(rewrite, S=[]), "top bid").atoms.tolist() == [5 / 8, 1]


def test_a_long_sheet_is_read_whole_whatever_size_it_declares(workbook):
    rows = [["name", "bid"], *([f"buyer {i}", i] for i in range(1, 2001))]
    demand = Valuations(workbook(replacing('ref="A1:B2001"', 'ref="A1:A1"'), S=rows))
    assert demand.atoms.tolist() == [i / 2000 for i in range(1, 2001)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</sheetData>", "", "damaged"),
        ("<v>8</v></c>", "<v>8", "damaged"),
        ('r="3"', 'r="9999999"', "limit"),
    ],
)
def test_a_broken_sheet_is_refused(workbook, old, new, message):
    with pytest.raises(InputError, match=message):
        Valuations(workbook(replacing(old, new), S=[["bid"], [5], [8]]))

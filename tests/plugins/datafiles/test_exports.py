"""Files as survey tools and shops write them, the parameters that overrule a guess, and advice followed."""

import ast
import gzip
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pricearena
from pricearena import InputError
from pricearena_plugins.demands.history import History
from pricearena_plugins.demands.offers import Offers
from pricearena_plugins.demands.valuations import Valuations

WEEKS = "week,price,units\n1,2,80\n2,3,60\n3,2,70\n4,5,20\n"
SURVEY = (
    "ResponseId,Q4,Q7\nResponse ID,Where do you live?,At most what would you pay for a year?\n"
    '"{""ImportId"":""id""}","{""ImportId"":""QID4""}","{""ImportId"":""QID7""}"\nR_a,Ghent,12\nR_b,Porto,30\n'
)
SALES = "item,sold on,bid\nwatch,2025-01-05,10\nring,2025-02-01,50\nwatch,2025-03-09,30\n"


@pytest.fixture
def load(tmp_path):
    def load(reader, content, name="data.csv", **parameters):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(str(tmp_path / name), **parameters)

    return load


def mean(demand):
    """From the curve alone, for a demand that is all atoms."""
    shares = -np.diff(demand.sales_rate(np.asarray(demand.atoms)), append=0)
    return pytest.approx(shares @ demand.atoms * demand.max_price)


def rates(demand, *prices):
    return pytest.approx(demand.sales_rate(np.array(prices) / demand.max_price).tolist())


# A reader, a file, the parameters given, the parameter that the message is to name, and the result after.
ADVICE = [
    (Valuations, "wtp\n8\n12\n9999\n16\n9999\n", {}, "missing", 12),
    (Valuations, "id,wtp\n1,8\n2,no idea\n3,16\n", {}, "missing", 12),
    (Valuations, "wtp\n8\n-1\n16\n", {}, "missing", 12),
    (Valuations, "wtp\n8\nskip\n-9\n16\n", {"missing": ["skip"]}, "missing", 12),
    (Valuations, "currency,paid\nCHF,8\nEUR,50\nCHF,16\n", {}, "where", 12),
    (Valuations, "wtp,people\n10,3\n50,1\n", {"column": "wtp"}, "weight", 20),
    (Valuations, "name,months\nA,8\nB,16\n", {}, "column", 12),
    (Valuations, "wtp\n1,200\n3,400\n", {"delimiter": ";"}, "decimal", 2300),
    (Valuations, "2024\n8\n16\n9.5\n14.5\n12\n", {}, "header", 12),
    (Valuations, "8,5\n15,5\n", {}, "delimiter", None),
    (History, "week,shop,price,units\n1,N,2,80\n1,S,9,9\n2,N,3,60\n2,S,8,7\n3,N,4,30\n", {}, "where", None),
    (History, "week,price,units,visitors\n1,2,80,200\n2,3,30,150\n", {}, "visitors", None),
    (History, WEEKS, {"visitors": 10}, "visitors", None),
    (Offers, "price,answer\n5,yes\n5,yes\n9,no\n9,maybe\n9,no\n9,yes\n", {"sold": "answer"}, "missing", None),
]


@pytest.mark.parametrize(("reader", "content", "given", "name", "expected"), ADVICE)
def test_advice_works_when_it_is_followed(load, reader, content, given, name, expected):
    try:
        said = "\n".join(load(reader, content, **given).evidence.warnings)
    except InputError as error:
        said = str(error)
    literal = r"""(\[[^\]]*\]|'[^']*'|"[^"]*"|\d+)"""
    advised = re.search(rf"(?:pass|with|settle it with|or) {name}={literal}", said)
    assert advised, said
    value = ast.literal_eval(advised[1])
    if name == "delimiter":
        given = given | {"column": 1}
    after = load(reader, content, **given | {name: value})
    assert not [warning for warning in after.evidence.warnings if f"{name}=" in warning]
    if expected:
        assert mean(after) == expected


def test_offers_sends_a_history_to_its_reader_with_a_spec_that_works(load, tmp_path):
    with pytest.raises(InputError, match="history") as refusal:
        load(Offers, WEEKS, price="price", sold="units")
    spec = re.search(r"history\(.*?\)", str(refusal.value))[0].replace(
        "...", repr(str(tmp_path / "data.csv"))
    )
    assert rates(pricearena.demand(spec), 2, 3, 5) == [1, 60 / 75, 20 / 75]


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (Offers, "months,rate,signed\n24,3.5,1\n48,4.5,1\n24,5.5,0\n", "which column holds the price"),
        (Valuations, "What would you pay for it?,Rate us (1-5)\n5 to 9,4\n10 to 19,2\n", "holds ranges"),
        (Valuations, "wtp\n$5 - $9\n$10 - $19\n", "is a range"),
    ],
)
def test_where_the_headers_speak_against_a_guess_it_asks(load, reader, content, message):
    with pytest.raises(InputError, match=message):
        load(reader, content)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("item = watch", 20),
        ("item != WATCH", 50),
        ("bid > 10", 40),
        ("bid <= 30", 20),
        ("sold on >= 2025-02-01", 40),
        (["item = watch", "bid < 30"], 10),
    ],
)
def test_where_keeps_the_rows_that_it_says(load, where, expected):
    assert mean(load(Valuations, SALES, where=where)) == expected


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("item = hat", "no row matches.*'watch', 'ring'"),
        ("colour = red", "colour"),
        ("item", "where needs a column"),
        ("bid > __import__('os').getpid()", "must be followed by one number"),
    ],
)
def test_a_bad_condition_gets_one_message(load, where, message):
    with pytest.raises(InputError, match=message):
        load(Valuations, SALES, where=where)


@pytest.mark.slow
def test_run_says_which_columns_it_took_and_braces_sweep_the_segments(desk):
    desk.write("sales.csv", SALES)
    spec = "valuations(path='sales.csv', where={'item = watch', 'item = ring'})"
    done = desk.run("run", "-s", "fixed(price=1)", "-d", spec, "-m", "100:5", "-r", 2, "--format", "json")
    assert (
        "Data: sales.csv: used 2 rows of column 'bid', the only numeric one, where item = watch"
        in done.stderr
    )
    assert re.findall(r'"revenue": ([\d.]+)', done.stdout) == ["150.0", "250.0"]


@given(st.lists(st.tuples(st.integers(1, 500), st.integers(1, 9)), min_size=1, max_size=20))
def test_a_weight_is_so_many_rows(rows):
    values, weights = zip(*rows, strict=True)
    weighted, repeated = (
        Valuations(values=values, weight=weights),
        Valuations(values=np.repeat(values, weights)),
    )
    prices = np.linspace(0, 1, 41)
    assert weighted.sales_rate(prices) == pytest.approx(repeated.sales_rate(prices))
    assert mean(weighted) == np.average(values, weights=weights)


@pytest.mark.parametrize("dtype", ["float64", "Int64", "object"])
def test_a_pandas_column_is_read_without_its_gaps(dtype):
    column = pd.Series([10, None, 30, 999], dtype=dtype)
    assert mean(Valuations(values=column, missing=[999])) == 20


@pytest.mark.parametrize("column", [None, "Q7", "would you pay", 3])
def test_a_survey_with_three_header_rows_is_read_by_code_or_by_words(load, column):
    assert mean(load(Valuations, SURVEY, column=column)) == 21


def test_a_part_of_a_header_must_be_unique(load):
    with pytest.raises(InputError, match=r"pay for tea.*pay for cake"):
        load(Valuations, "pay for tea,pay for cake\n1,2\n3,4\n", column="pay for")


@pytest.mark.parametrize(
    ("yes", "no", "parameters"),
    [("Closed Won", "Closed Lost", {}), ("accepted", "declined", {}), ("A", "B", {"yes": ["A"]})],
)
def test_words_for_a_sale(load, yes, no, parameters):
    content = f"price,result\n4,{yes}\n4,{yes}\n6,{yes}\n6,{no}\n8,{no}\n"
    assert rates(load(Offers, content, **parameters), 4, 6, 8) == [1, 0.5, 0]


@pytest.mark.parametrize(
    ("content", "parameters"),
    [
        ("who,$2,$4,$6\nA,yes,yes,no\nB,yes,no,no\nC,yes,yes,yes\nD,no,no,no\n", {}),
        ("who,Q1,Q2,Q3\nA,1,1,0\nB,1,0,0\nC,1,1,1\nD,0,0,0\n", {"sold": {"Q1": 2, "Q2": 4, "Q3": 6}}),
        ("price1,buy1,price2,buy2\n2,1,4,1\n2,1,6,0\n4,0,2,1\n6,1,2,0\n6,0,6,0\n", {}),
    ],
)
def test_gabor_granger_tables_in_both_layouts(load, content, parameters):
    assert rates(load(Offers, content, **parameters), 2, 4, 6) == [0.75, 0.5, 0.25]


def test_a_history_is_units_over_visitors_and_says_what_it_cannot_know(load):
    known, unknown = load(History, WEEKS, visitors=200), load(History, WEEKS)
    assert rates(known, 2, 3, 5) == [0.375, 0.3, 0.1]
    assert "we assume 75 in each row" in " ".join(unknown.evidence.notes)
    assert "not an experiment" in " ".join(known.evidence.warnings)
    assert "mix products" not in " ".join(known.evidence.warnings)


def test_formats_are_told_by_content(load, tmp_path):
    assert mean(load(Valuations, gzip.compress(b"wtp\n10\n30\n"), "data.csv.gz")) == 20
    assert mean(pricearena.demand(str(tmp_path / "data.csv.gz"))) == 20
    book = openpyxl.Workbook()
    for row in (["wtp"], [10], [30]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert mean(load(Valuations, (tmp_path / "book.xlsx").read_bytes(), "book.xls")) == 20


def test_an_opendocument_sheet(tmp_path):
    cells = ['<table:table-cell office:value-type="string"><text:p>wtp</text:p></table:table-cell>']
    cells += [f'<table:table-cell office:value-type="float" office:value="{value}"/>' for value in (10, 30)]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in cells)
    with zipfile.ZipFile(tmp_path / "data.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name='S'>"
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert mean(pricearena.demand(str(tmp_path / "data.ods"))) == 20


def test_a_formula_that_was_never_calculated_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in (["wtp"], [10], ["=A2*3"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"row 3.*never calculated"):
        Valuations(str(tmp_path / "book.xlsx"))

"""Headers, numbers and totals in text files. A slash stands for a line end."""

import re

import numpy as np
import pytest

from pricearena import InputError
from pricearena_plugins.demands.valuations import Valuations


@pytest.fixture
def load(tmp_path):
    def load(text, **parameters):
        (tmp_path / "bids.csv").write_text(text.replace("/", "\n"), encoding="utf-8")
        return Valuations(str(tmp_path / "bids.csv"), **parameters)

    return load


def values(demand):
    atoms = np.round(demand.atoms * demand.max_price, 9)
    return np.repeat(atoms, np.array(demand.evidence.counts, int)).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,00\r2,50\r12,50", [0, 2.5, 12.5]),
        ("$950/$1,200", [950, 1200]),
        ("bid/0,125/1,200", [0.125, 1.2]),
        ("bid/1,200/1,200,000", [1200, 1200000]),
        ("bid/7.5/1,200", [7.5, 1200]),
        ("bid/950/1\u202f200", [950, 1200]),
        ("bid/₹50,000/₹1,23,456", [50000, 123456]),
        ("bid/5 kr./6,50 kr./12,-", [5, 6.5, 12]),
        ("bid/ $-   / $.50 /+2/3 USD", [0, 0.5, 2, 3]),
        ("bid/1E-2/1.5e+1", [0.01, 15]),
        ("bid/１２．５", [12.5]),
        ("name,bid/a,1.234/b,2.500", [1.234, 2.5]),
        ("Price, EUR/12,00/13,50", [12, 13.5]),
        ("bid,tags/5,a;b/6,c;d", [5, 6]),
        ("name|bid/a|5/b|6", [5, 6]),
        ("name,bid/a,5,/b,6,", [5, 6]),
        ("Bids, spring/name;bid/a;1,5/b;2,5", [1.5, 2.5]),
        ("Survey 2024/bid/1/5", [1, 5]),
        ("Q3.1 top price/1/5", [1, 5]),
        ("Buyer,/name,offer/,EUR/a,1/b,5", [1, 5]),
        ("bid/5/6/\x1a", [5, 6]),
    ],
)
def test_what_is_evident_is_read(load, text, expected):
    demand = load(text)
    assert values(demand) == expected
    assert demand.evidence.warnings == ()


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,200", [("decimal", ".", [1200]), ("decimal", ",", [1.2])]),
        ("bid/1,200/2,500", [("decimal", ".", [1200, 2500]), ("decimal", ",", [1.2, 2.5])]),
        ("bid/950/1.200", [("decimal", ".", [1.2, 950]), ("decimal", ",", [950, 1200])]),
        ("name;bid/a;1.200", [("decimal", ".", [1.2]), ("decimal", ",", [1200])]),
        ("1,20/2,35/3,50", [("decimal", ",", [1.2, 2.35, 3.5])]),
        ("name,2024/a,5/b,6/c,8", [("header", 1, [5, 6, 8]), ("header", 0, [5, 6, 8, 2024])]),
    ],
)
def test_an_ambiguity_names_the_parameter_that_settles_it(load, text, readings):
    for parameter, value, expected in readings:
        with pytest.raises(InputError, match=re.escape(f"{parameter}={value!r}")):
            load(text)
        assert values(load(text, **{parameter: value})) == expected


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("12,5/13,75", [12.5, 13.75], "pass delimiter=','"),
        ("bid/1.234/2.500", [1.234, 2.5], "pass decimal=','"),
        ('name,bid/a,950/b,"1,200"', [950, 1200], "pass decimal=','"),
        ("first/second/12/13", [12, 13], "pass header=1"),
        ("Rows,2//name,bid/a,1/b,5", [1, 5], "numbers in row 1 were left out"),
        ("bid/10/20/30", [10, 20, 30], "kept row 4"),
        ("bid/10/20/30/45/105", [10, 20, 30, 45], "row 6 was left out"),
        ("bid/10/20//30", [10, 20], "row 5 was left out"),
        ("name,bid/a,10/b,20/,30", [10, 20], "row 4 was left out"),
        ("name,bid/a,10/b,20/Total,31", [10, 20], "left out row 4"),
        ("name,bid/a,10/Total,25/b,20", [10, 20, 25], "kept row 3"),
        ("name,bid/a,10/b,20/Total Wine,25", [10, 20, 25], "kept row 4"),
        ("plan,bid/a,5/Total,5/Total,9/a,7/Total,2/a,3/Total,4", [2, 3, 4, 5, 5, 7, 9], "kept 4 rows"),
    ],
)
def test_a_likely_reading_is_taken_with_a_warning(load, text, expected, warning):
    demand = load(text)
    assert values(demand) == expected
    assert warning in " ".join(demand.evidence.warnings)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("name,bid/a,10/b,25/Total,35", "row 4: totals ('Total')"),
        ("bid,name/10,a/25,b/35,SUMME:", "row 4: totals"),
        ("name,bid/Total,35/a,10/b,25", "row 2: totals"),
        ("bid/10/25/Total: 35", "row 4: totals"),
        ("name,bid/a,10/b,25/Total,35/Average,17.5/Max,25", "3 rows (4, 5, 6): totals"),
        ("name,bid/a,10/b,25/Mean,18", "row 4: totals"),
        ("name,bid/a,10/East total,10/b,25/West total,25/Grand total,35", "3 rows (3, 5, 6): totals"),
        ("bid/10//25//", "row 3: empty"),
        ("name,bid/a,10/b,NA/c,/d/e,25", "3 rows (3, 4, 5): no value in column 'bid' ('NA')"),
        ("My bids/a,10/b,25", "row 1: above the table ('My bids')"),
        ("bid/(EUR)/10/25", "row 2: units"),
        ("bid/10/\ufeffbid/25", "row 3: the header again"),
        ("bid/10/25//Source: our survey", "row 5: below the table"),
    ],
)
def test_what_is_no_buyer_is_skipped_with_a_note(load, text, note):
    demand = load(text)
    assert values(demand) == [10, 25]
    assert f"skipped {note}" in "\n".join(demand.evidence.notes)


@pytest.mark.parametrize("text", ["name,bid/a,10/b,20/Max,45", "state,bid/Good,10/Average,20/Average,45"])
def test_a_buyer_may_share_a_name_with_a_statistic(load, text):
    assert values(load(text)) == [10, 20, 45]


def test_each_groups_statistics_are_no_buyers(load):
    groups = "".join(
        f"a,{i}/b,{i + 3}/Total,{2 * i + 3}/Average,{i + 1.5}/Max,{i + 3}/" for i in range(1, 41)
    )
    demand = load(f"name,bid/{groups}")
    assert values(demand) == sorted([*range(1, 41), *range(4, 44)])
    assert not demand.evidence.warnings


def test_a_lone_average_among_the_rows_stays_with_a_warning(load):
    demand = load("name,bid/a,10/b,20/Average,15/c,7/d,9")
    assert values(demand) == [7, 9, 10, 15, 20]
    assert "kept row 4 as data despite the label 'Average'" in demand.evidence.warnings[0]


def test_a_rating_called_average_is_data_and_counts_towards_the_total(load):
    rows = "".join(f"{'Average' if i % 3 == 0 and 15 < i < 45 else 'Good'},{i}/" for i in range(1, 61))
    demand = load(f"state,bid/{rows}Total,1830")
    assert (values(demand), demand.evidence.warnings) == (list(range(1, 61)), ())


def test_subtotals_are_found_all_through_a_long_file(load):
    groups = "".join(f"a,{i}/b,{i + 0.5}/Shop {i} total,{2 * i + 0.5}/" for i in range(1, 701))
    demand = load(f"name,bid/{groups}")
    assert (demand.evidence.observations, demand.max_price) == (1400, 700.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bid/abc/12/13", "row 2: 'abc' in column 'bid' is not a number"),
        ("about 12.5/13/14", "row 1: 'about 12.5' is not a number, and does not look like a header"),
        ("12/abc/13/x/5/6", "row 2: 'abc' in column 1 is not a number.*also row 4"),
        ("bid/5/6/oops", "row 4: 'oops'"),
        ("bid/5/inf", "row 3: 'inf'"),
        ("bid/5/1e999", "row 3: '1e999'.*too large"),
        ("bid/5/1_000", "row 3: '1_000'"),
        ("bid/5/12k", "row 3: '12k'"),
        ("bid/5/10-20", "row 3: '10-20'"),
        ("bid/5/1 20", "row 3: '1 20'"),
        ("bid/5/yes/6", "row 3: 'yes'"),
        *[(f"bid/5/{cell}", "row 3: .* is negative") for cell in ("-3", "($3.00)", "$-3", "3-", "\u22123")],
        ("bid/$5/€6", "row 3: '€6'.*a different unit from '.5' in row 2"),
        ("bid/1.5/2.5/2,5", "row 4: '2,5'.*a different decimal mark from '1.5' in row 2"),
        ("name,bid/a,1,200/b,5", "row 2: the row has 3 cells, but the table has 2"),
        ("name,bid,note/a,5,/b,1,200,", "row 3: the row has 4 cells, but the table has 3"),
        ("name,bid/" + "a,5/" * 3000 + "b,1,200", "row 3002: the row has 3 cells"),
        ("bid/" + "5/" * 3000 + "x", "row 3002: 'x'"),
        ('name,bid/a,4/"b,1/c,5/d,7', "row 3: a quotation mark"),
        ('name,bid/a,4/"b,1/c,5/"d",7', "row 3: a quotation mark"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_reported_with_its_row(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_decimal_mark_that_the_file_contradicts_is_refused(load):
    with pytest.raises(InputError, match=r"row 2: '1\.5'.*with decimal=','"):
        load("bid/1.5", decimal=",")


def test_a_delimiter_can_be_named(load):
    assert values(load("1,20/2,35", delimiter=",", column=2)) == [20, 35]
    assert values(load("name bid/a  20/b 35", delimiter=" ")) == [20, 35]

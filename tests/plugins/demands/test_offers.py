import pickle
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pricearena import InputError
from pricearena_plugins.demands.offers import Offers
from pricearena_plugins.demands.survey import Survey

# price, said yes, were asked
KRISTROM = [(100, 51, 60), (400, 29, 52), (700, 33, 60), (1000, 31, 57), (1500, 25, 64)]
KRISTROM += [(2000, 16, 56), (2500, 21, 53), (3000, 16, 53), (5000, 21, 62), (7000, 5, 45)]
CARSON = [(10, 178, 264), (30, 138, 267), (60, 129, 255), (120, 88, 257)]
NUNES = [(6, 50, 76), (12, 43, 77), (24, 42, 82), (48, 36, 77)]
GRID = np.linspace(0, 1, 141)


def table(rows, header="price,sold,offered"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture
def load(tmp_path):
    def load(text, **parameters):
        (tmp_path / "offers.csv").write_text(text, encoding="utf-8")
        return Offers(str(tmp_path / "offers.csv"), **parameters)

    return load


def rates_at(demand, *prices):
    return demand.sales_rate(np.array(prices) / demand.max_price).tolist()


def test_rises_are_pooled_by_their_counts(load):
    demand = load(table(KRISTROM))
    expected = [51 / 60, 29 / 52, 33 / 60, 31 / 57, 25 / 64, 37 / 109, 37 / 109, 37 / 115, 37 / 115, 5 / 45]
    assert rates_at(demand, *(row[0] for row in KRISTROM)) == pytest.approx(expected)
    assert demand.evidence.observations == 562
    assert demand.evidence.rates[5] == 16 / 56
    assert "averages it over neighbouring prices, which affects 4 prices" in demand.evidence.notes[1]
    assert demand.evidence.warnings == ()


def test_the_curve_is_linear_from_one_with_the_rest_at_the_top_price(load):
    demand = load(table([(10, 60, 100), (20, 10, 100)]), max_price=40)
    assert rates_at(demand, 0, 5, 10, 15, 20, 20.001, 40) == pytest.approx([1, 0.8, 0.6, 0.35, 0.1, 0, 0])
    assert demand.atoms.tolist() == [0.5]


def test_those_who_refuse_a_gift_are_an_atom_at_zero(load):
    demand = load(table([(0, 80, 100), (20, 0, 100), (10, 40, 100)]))
    assert rates_at(demand, 0, 1e-9, 5) == pytest.approx([1, 0.8, 0.6])
    assert demand.atoms.tolist() == [0]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(1, 6)), min_size=1, max_size=8))
def test_the_fit_is_the_min_max_formula(tmp_path_factory, counts):
    assume(any(sold for sold, _ in counts))
    rows = [(1000 + price, sold, refused) for price, (sold, refused) in enumerate(counts)]
    path = tmp_path_factory.getbasetemp() / "fit.csv"
    path.write_text(table(rows, "price,sold,refused"))
    try:
        demand = Offers(str(path))
    except InputError as error:
        assume("rises with the price" not in str(error))
        raise
    assume(len(demand.evidence.prices) == len(rows))

    def pooled(first, last):
        return sum(sold for sold, _ in counts[first : last + 1]) / sum(map(sum, counts[first : last + 1]))

    n = len(rows)
    expected = [min(max(pooled(a, b) for b in range(i, n)) for a in range(i + 1)) for i in range(n)]
    assert rates_at(demand, *(row[0] for row in rows)) == pytest.approx(expected)


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), (1, 0), ("TRUE", "FALSE"), ("Y", "n"), (1.0, 0.0)])
def test_a_log_gives_the_curve_of_its_table(load, yes, no):
    log = [(price, yes if i < sold else no) for price, sold, asked in KRISTROM for i in range(asked)]
    expected = load(table(KRISTROM)).sales_rate(GRID).tolist()
    for header in ("price,bought", "bid1,R1", ""):
        assert load(table(log[::-1], header)).sales_rate(GRID).tolist() == expected


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("p,a,b\n10,500,1000\n20,123,1000", {"price": "p", "sold": "a", "offered": "b"}),
        ("p,a,b\n10,500,500\n20,123,877", {"price": 1, "sold": 2, "refused": 3}),
        ("T1,Y,N\n10,500,400\n10,0,100\n20,123,877", {}),
        ("price,yes,no\n10,500,500\n20,123,877", {}),
        ("No,Visitors,Orders,Price\n1,1000,500,10\n2,1000,123,20", {}),
        ("price,sold,not sold\n10,200,300\n20,123,877\n10,300,200\n30,0,0", {}),
        ('price,sold,offered\n10,"1,000","2,000"\n20,123,"1,000"', {}),
        ("price,sold,offered\n10,500,1000\n20,123,1000\nTotal,623,2000", {}),
        ("price,sold,offered\n10,500,1000\n20,123,1000\n,623,2000", {}),
        ("price,sold,offered\n10,500,1000\n20,123,1000\n\n30,623,2000", {}),
        ("price,conversion\n10,50%\n20,12.3%", {}),
        ("Preis;Quote\n10,00 €;50 %\n20,00 €;12,3 %", {}),
        ("price,rate\n10,0.5\n20,0.123\nAverage,0.3115", {}),
        ("price,conversion (%)\n10,50\n20,12.3", {}),
        ("price,c\n10,50%\n20,12.3%", {"sold": "c"}),
        ("price,c\n10,0.5\n20,0.123", {"sold": "c"}),
        ("price,c\n10,50\n20,12.3", {"rate": "c"}),
        ("price,visitors,conversion rate\n10,1000,50%\n20,1000,12.3%", {}),
    ],
)
def test_every_kind_of_table_gives_the_same_floats(load, text, parameters):
    demand = load(text, **parameters)
    assert demand.max_price == 20
    assert rates_at(demand, 10, 20) == [0.5, 0.123]


def test_offers_weigh_the_rates(load):
    text = "price,rate,x\n10,90%,10\n20,20%,30\n30,40%,10"
    assert rates_at(load(text), 20) == pytest.approx([0.3])
    assert rates_at(load(text, offered="x"), 20) == pytest.approx([0.25])


def test_a_workbook_stores_a_percentage_as_a_fraction(tmp_path):
    book = openpyxl.Workbook()
    for row in [("price", "conversion %"), (10, 0.009), (20, 0.004)]:
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "0.0%"
    book.save(tmp_path / "rates.xlsx")
    assert rates_at(Offers(str(tmp_path / "rates.xlsx")), 10, 20) == [0.009, 0.004]


def test_the_columns_taken_are_named(load):
    demand = load("day,price,bought,member\nMon,5,yes,no\nTue,6,no,no\nWed,6,,no")
    assert demand.evidence.notes == (
        "offers.csv: used 2 rows as a log of 2 offers and 1 sale, "
        "with price in column 'price', sold in column 'bought'",
        "skipped row 4: no value in column 'bought'",
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table(CARSON), "34% still buy at the top price tried, 120"),
        (table([(10, 100, 1000), (20, 99, 1000), (30, 97, 1000)]), "price hardly matters in these data"),
        (table([(10, 3, 5), (20, 2, 5)]), "too few"),
        (table([(10, 2, 5), (20, 3, 5)]), "rises with the price.*perhaps by chance"),
        (table([(10, 900, 1000), (20, 300, 1000), (30, 600, 1000), (40, 10, 1000)]), "more than chance"),
        (table([(10, 30, 1000), (20, 5, 1000)]), "only 3% buy at the lowest price"),
        (table([(10, 3, 5)]), "only the price 10 was tried"),
        ("price,sold,offered\n10,1,9\n10,0,8\n20,0,7", "pass offered='offered'"),
        ("price,bought\n10,yes\n10,\n20,\n20,yes", "2 of 4 rows lack a value"),
    ],
)
def test_doubts_are_warnings(load, text, warning):
    assert any(re.search(warning, told) for told in load(text).evidence.warnings)


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        (
            table([(p, n - s, n) for p, s, n in KRISTROM]),
            {},
            "the share who buy rises with the price.*no falling demand curve",
        ),
        ("price,rate\n10,10%\n20,25%\n30,30%", {}, "the share who buy rises with the price"),
        (
            table([(10, 3, 5), (20, 6, 5)]),
            {},
            "row 3: '6' in column 'sold' is more than the number of offers",
        ),
        (table([(10, 2.5, 5)]), {}, "row 2: '2.5'.*not a whole number"),
        (table([(-10, 2, 5)]), {}, "row 2: '-10'.*negative"),
        (table([(10, 0, 5), (20, 0, 5)]), {}, "nobody bought"),
        (table([(0, 2, 5)]), {}, "every price is 0"),
        (table([(10, 0, 0)]), {}, "records no offers"),
        (table(CARSON), {"max_price": 100}, "max_price=100 is below 120"),
        (table(CARSON), {"offered": 3, "refused": 3}, "offered or refused, not both"),
        (table(CARSON), {"sold": 2, "offered": "sold"}, "sold and offered are both column 'sold'"),
        (table(CARSON, "price,a,b"), {}, "which column holds the sales.*'a', 'b'"),
        (table(CARSON, "a,b,c"), {}, "which column holds the price.*'a', 'b', 'c'"),
        (table(CARSON, "price,sales,total"), {}, "need offered=... or refused=...*'total'"),
        ("price,y,n\n10,5,8\n20,2,9", {}, "need offered=... or refused="),
        ("price\n10\n20", {}, "no column that could hold the sales"),
        ("price,refused\n10,0\n20,1", {}, "which column holds the sales"),
        ("price,bought\n10,yes\n20,no\n20,maybe", {}, "row 4: 'maybe'"),
        ("price,bought\n10,1\n20,0\n20,2\n30,0", {}, "row 4: '2'.*is not yes/no"),
        ("price,rate\n10,120%", {}, "above 100%"),
        ("price,rate\n10,50%\n20,0.2", {}, "row 3: '0.2'.*no % sign"),
        ("price,rate %\n10,0.5\n20,0.2", {}, "a fraction or a percentage"),
    ],
)
def test_bad_input_is_named(load, text, parameters, message):
    with pytest.raises(InputError, match=message):
        load(text, **parameters)


def test_a_log_of_distinct_prices_recovers_its_demand_and_stays_small(load):
    prices, values = np.random.default_rng(1).uniform(0, 100, (2, 20_000))
    demand = load(table(zip(prices, values >= prices, strict=True), "price,bought"))
    assert rates_at(demand, 20, 50, 80) == pytest.approx([0.8, 0.5, 0.2], abs=0.05)
    assert sum(demand.evidence.counts) == 20_000
    packed = pickle.dumps(demand)
    assert len(packed) < 20_000
    assert pickle.loads(packed).sales_rate(GRID).tolist() == demand.sales_rate(GRID).tolist()


@pytest.mark.parametrize(
    ("name", "rows"), [("kristrom-1990", KRISTROM), ("carson-1992", CARSON), ("nunes-2000", NUNES)]
)
def test_a_survey_is_fitted_as_its_table_is(load, name, rows):
    survey, offers = Survey(name), load(table(rows))
    assert survey.sales_rate(GRID).tolist() == offers.sales_rate(GRID).tolist()
    assert (survey.max_price, survey.evidence.warnings) == (offers.max_price, offers.evidence.warnings)
    assert "answers to a survey, not purchases" in " ".join(survey.evidence.notes)
    assert f"{{{name.replace('-', '')}," in survey.citation
    assert survey.citation.count("{") == survey.citation.count("}")


@pytest.mark.parametrize(("survey", "mean"), [(Survey(), 2461.38), (Survey("carson-1992"), 61.072)])
def test_a_surveys_mean_value(survey, mean):
    midpoints = (np.arange(100_000) + 0.5) / 100_000
    assert survey.sales_rate(midpoints).mean() * survey.max_price == pytest.approx(mean, rel=1e-5)


def test_an_unknown_survey_lists_the_known():
    with pytest.raises(InputError, match="'kristrom-1990', 'carson-1992', 'nunes-2000'"):
        Survey("carson")

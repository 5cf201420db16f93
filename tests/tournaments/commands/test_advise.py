import csv
import io
import re
import shlex

import openpyxl
import pytest

from pricearena import Seller

MARKET = "market(items=900, periods=6, prices=[30, 45, 60], markdown=True, changes=1)"
PLANNER = """
import numpy as np
from pricearena import Offer, Outlook

class Half:
    # It holds the top price until half of the stock is gone, unless the last season did not sell out.

    handles = ("rules",)
    top = True

    def sell(self, market, rng):
        if self.top:
            yield Offer(1.0, sales=market.items // 2)
        while True:
            yield Offer(0.0)

    def remember(self, market, log):
        self.top = log.sold_out

    def outlook(self, market, log, allowed, changes_left, rng):
        left = market.periods - len(log.sales)
        sales = rng.integers(3, size=(40, left))
        return Outlook(plan=np.full(left, allowed[0]), sales=sales, alternatives={p: 9 * p for p in allowed})

class Blind:
    def sell(self, market, rng):
        while True:
            yield Offer(0.7, periods=1)

class Failing:
    def sell(self, market, rng):
        yield Offer(1 / 0)
"""


@pytest.fixture
def shop(inline):
    inline.write("mine.py", PLANNER)
    inline.write("so-far.csv", "week,price,units\n1,60,200\n2,60,260\n")
    return inline


def test_it_gives_the_sellers_price_and_outlook(shop):
    found = shop.json("advise", "so-far.csv", "-m", MARKET, "-s", "mine.py:Half", "-s", "mine.py:Blind")
    seller = Seller("mine.py:Half", MARKET)
    seller.record(200)
    seller.record(260)
    assert (found["period"], found["items_left"]) == (3, 440)
    assert found["advice"] == [
        {"strategy": "mine.py:Half", "price": 30, **seller.outlook()},
        {"strategy": "mine.py:Blind", "price": 45},
    ]
    assert [warning.split()[0] for warning in found["warnings"]] == ["mine.py:Blind"]


def test_the_price_comes_first_and_the_plan_is_drawn(shop):
    words = ["advise", "-m", MARKET, "-s", "mine.py:Half", "--plot", "plan.svg"]
    assert shop.run(*words).stdout.startswith("Post 60 in period 1 of 6, with 900 items left")
    assert "Advice of mine.py:Half" in (shop.folder / "plan.svg").read_text()


@pytest.mark.parametrize(("units", "price"), [(500, 60), (499, 30)])
def test_an_earlier_season_is_remembered_and_may_have_sold_out(shop, units, price):
    shop.write("old.csv", f"week,price,units\n1,75,400\n2,52,{units}\n3,52,0\n")
    found = shop.json("advise", "-m", MARKET, "-s", "mine.py:Half", "--before", "old.csv")
    assert found["advice"][0]["price"] == price


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,60,500\n2,60,401\n", "by line 3 the season has sold 901, which is more than the stock of 900"),
        ("".join(f"{week},60,5\n" for week in range(1, 8)), "has 7 rows, and the market has 6 periods"),
        ("1,60,5\n2,60,6\n2,60,7\n", "--by"),
    ],
)
def test_a_bad_history_is_refused(shop, rows, message):
    shop.write("bad.csv", f"week,price,units\n{rows}")
    assert message in shop.refusal("advise", "bad.csv", "-m", MARKET, "-s", "mine.py:Half")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-m", "900:90"], "needs a market with periods"),
        (["-m", "market(items=9, periods=3)"], "--max-price"),
        (["-m", MARKET, "--by", "item"], "--by needs a file"),
        (["so-far.csv", "-m", MARKET, "--out", "so-far.csv"], "would overwrite"),
    ],
)
def test_bad_options_are_named(shop, words, message):
    assert message in shop.refusal("advise", *words)


def test_a_season_that_sold_out_gets_no_price(shop):
    shop.write("gone.csv", "week,price,units\n1,45,800\n2,60,100\n3,60,0\n")
    found = shop.json("advise", "gone.csv", "-m", MARKET, "-s", "mine.py:Half")
    assert (found["advice"][0]["price"], found["items_left"]) == (None, 0)
    assert "breaks the rule markdown=True" in found["warnings"][0]


def test_each_item_of_an_assortment_has_its_own_stock_and_prices(shop):
    rows = ["=A1,1,59.99,30,100,59.99", "=A1,2,41.95,5,100,59.99", "mug,1,8,70,100,8", "bad,1,8,40,60,8"]
    rows.append("bad,2,8,40,60,8")
    shop.write("all.csv", "\n".join(["item,week,price,units,stock,list_price", *rows, "new,,,,40,20"]))
    market = "market(periods=6, prices=[0.5, 0.7, 1], markdown=True, changes=1)"
    done = shop.run("advise", "all.csv", "--by", "item", "-m", market, "-s", "mine.py:Half", status=1)
    table = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [(row["item"], row["period"], row["items_left"], row["price"]) for row in table] == [
        ("'=A1", "3", "65", "41.95"),
        ("mug", "2", "30", "4.0"),
        ("bad", "", "", ""),
        ("new", "1", "40", "20.0"),
    ]
    assert [bool(row["warnings"]) for row in table] == [False, False, True, False]


@pytest.mark.slow
def test_a_strategy_that_fails_does_so_alone(desk):
    desk.write("mine.py", PLANNER)
    found = desk.json("advise", "-m", MARKET, "-s", "mine.py:Failing", "-s", "mine.py:Half", status=1)
    assert [entry["price"] for entry in found["advice"]] == [None, 60]
    assert "ZeroDivisionError" in found["warnings"][0]


@pytest.mark.slow
def test_an_item_that_is_selling_out_keeps_its_price(inline):
    inline.write("so-far.csv", "week,price,units\n1,80,95\n2,80,88\n")
    found = inline.json("advise", "so-far.csv", "-m", "market(items=1000, periods=14, prices=[40, 60, 80])")
    assert (found["advice"][0]["strategy"], found["advice"][0]["price"]) == ("curve-planner", 80)
    assert found["advice"][0]["sales"]["high"] == found["items_left"] == 817


def advised(shop, file, *flags, status=0):
    return shop.run("advise", file, "-m", MARKET, "-s", "mine.py:Blind", *flags, status=status)


@pytest.mark.parametrize(
    ("content", "advice", "status"),
    [
        ("week,price,units\n1,60,200\n2,60,260\n3,60,tbd\n4,60,x\n", "--missing 'tbd' --missing 'x'", 2),
        ("week,price,units\n1,60,200\n2,60,260\n3,60,don't know\n", "--missing 'don'\\''t know'", 2),
        ("week,price,units\n1,60,200\n2,60,260\n3,60,-1\n", "--missing -1", 2),
        ("week,price,units 1\n1,60.000,200\n2,60,260\n", "--decimal ','", 0),
        ("date,price,units\n01/02/2025,60,200\n08/02/2025,60,260\n", "--dayfirst", 0),
        ("date,price,units\n02/01/2025,60,200\n02/08/2025,60,260\n", "--no-dayfirst", 0),
        ("price,units,currency\n60,200,EUR\n60,260,EUR\n70,5,USD\n", "--where 'currency = EUR'", 0),
    ],
)
def test_the_readers_advice_can_be_typed_as_it_stands(shop, content, advice, status):
    shop.write("odd.csv", content)
    done = advised(shop, "odd.csv", status=status)
    assert advice in " ".join((done.stdout + done.stderr).split())
    assert "with 440 items left" in advised(shop, "odd.csv", *shlex.split(advice)).stdout


def test_every_where_must_hold(shop):
    shop.write("odd.csv", "shop,item,price,units\na,x,60,200\na,y,60,50\nb,x,60,7\na,x,60,260\n")
    assert "with 440 items left" in advised(shop, "odd.csv", "--where", "shop=a", "--where", "item=x").stdout


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("a,b,units\n1,60,9\n2,50,7\n", "--units units", "Choose from 'a', 'b', with --price\n"),
        ("price,price,units\n1,60,9\n", "", "Choose from 1 ('price'), 2 ('price'), with --price\n"),
        ("price,price,units\n1,60,9\n", "--price price", "pass --price 1 or --price 2\n"),
        ("price,a,b\n60,1,9\n50,4,7\n", "", "Choose from 'a', 'b', with --units\n"),
        ("price,note\n60,a\n50,b\n", "", "name it with --units\n"),
        ("price,units\n60,9\n", "--list-price full", "for --list-price, choose from"),
        ("price,units\n60,9\n", "--price 1 --units 1", "--price and --units are both"),
        ("price,units\n60,9\n", "--header 7", "--header 7, but row 7 is empty"),
        ("price,units\n60,9\n", "--header -1", "--header must be"),
        ("price,units\n60,9\n", "--decimal x", "--decimal must be"),
        ("price,units\n60,9\n", "--sheet May", "leave out --sheet 'May'"),
        ("price,units\n60,9\n", "--where price=1", "no row matches --where 'price=1'"),
        ("price,units\n60,9\n", "--where 'price > 1 and units > 1'", "several conditions, repeat --where"),
        ("price,units\n60,9\n50,7,1\n", "", "delimiter with --delimiter\n"),
        ("price,units,é\n60,9,1\n", "--encoding ascii", "encoding with --encoding\n"),
        ("date,price,units\n13/02/2025,60,9\n", "--no-dayfirst", "or pass --dayfirst\n"),
    ],
)
def test_the_readers_errors_name_flags_and_no_parameters(shop, content, flags, message):
    shop.write("odd.csv", content)
    error = advised(shop, "odd.csv", *shlex.split(flags), status=2).stderr
    assert message in error
    assert not re.search(r"(?<!')\b\w+=", error)


def test_the_users_own_text_is_not_taken_for_a_parameter(shop):
    shop.write("price=1.csv", "price=...,units\n60,9\n50,header=2\n")
    error = advised(shop, "price=1.csv", status=2).stderr
    assert "price=1.csv, row 3: 'header=2' in column 'units' is not a number" in error
    assert "choose from 'price=...', 'units'" in advised(shop, "price=1.csv", "--by", "sku", status=2).stderr


def test_a_header_can_be_chosen_and_advice_keeps_the_first_condition(shop):
    shop.write("odd.csv", "a,b,c\nprice,units,currency\n60,200,EUR\n60,260,USD\n1,1,EUR\n")
    text = " ".join(advised(shop, "odd.csv", "--header", 2, "--where", "price > 1").stdout.split())
    assert "with 440 items left" in text
    assert "keep one with --where 'price > 1' --where 'currency = EUR'" in text


def test_a_sheet_can_be_chosen_by_its_number(shop):
    book = openpyxl.Workbook()
    for sheet, units in ((book.active, 100), (book.create_sheet("May"), 460)):
        sheet.append(["price", "units"])
        sheet.append([60, units])
        sheet.append([60, 0])
    book.save(shop.folder / "book.xlsx")
    assert "choose one with --sheet\n" in advised(shop, "book.xlsx", status=2).stderr
    assert "or a number from 1" in advised(shop, "book.xlsx", "--sheet", "June", status=2).stderr
    assert "with 440 items left" in advised(shop, "book.xlsx", "--sheet", 2).stdout

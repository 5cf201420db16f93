"""Sales histories as shops keep them: several items, empty shelves, logs of single sales, and dates."""

import datetime
import re

import numpy as np
import pytest

import pricearena
from pricearena import InputError, Market
from pricearena_plugins.demands.history import History
from pricearena_plugins.demands.offers import Offers
from pricearena_plugins.demands.valuations import Valuations

LINE = {10: 90, 15: 60, 20: 30}
CYCLE = [20, 10, 15] * 3
MONDAY = datetime.date(2025, 1, 6)


def day(number):
    return MONDAY + datetime.timedelta(number)


def means(demand):
    return {row["price"]: row["mean"] for row in demand.evidence.fit["sales"]}


def warnings(demand):
    return " | ".join(demand.evidence.warnings)


def test_the_demand_sells_what_the_history_sold_and_needs_no_visitors(fitted):
    demand = fitted("week,price,units", [(week, price, LINE[price]) for week, price in enumerate(CYCLE)])
    found = demand.evidence.fit
    assert means(demand) == pytest.approx(LINE, rel=1e-5)
    assert (found["curve"], found["noise"], demand.evidence.observations) == ("linear", 0, 9)
    assert found["best_price"]["price"] == pytest.approx(12.5)
    assert demand.evidence.warnings == ()
    margin = pricearena.benchmark("fluid").revenue(demand, Market(items=999, periods=4, prices=[15, 20]))
    assert margin * demand.max_price == pytest.approx(4 * 15 * 60, rel=1e-5)


# The large shop seldom cuts its price, so the pooled sales rise with the price.
SHOPS = [("large", price, 6 * LINE[price]) for price in (20, 20, 15, 20, 20, 20)]
SHOPS += [("small", price, LINE[price]) for price in (10, 15, 10, 10, 20, 10)]


@pytest.mark.parametrize("name", ["shop", "colour"])
def test_groups_share_a_curve_and_pooling_them_names_their_column(fitted, name):
    header = f"{name},price,units"
    assert means(fitted(header, SHOPS, group=name, level="Small")) == pytest.approx(LINE, rel=1e-5)
    assert means(fitted(header, SHOPS, group=name))[10] == pytest.approx(3.5 * 90, rel=1e-5)
    for reader in ({}, {"reader": History}):
        with pytest.raises(InputError, match=f"group='{name}'"):
            fitted(header, SHOPS, **reader)
    with pytest.raises(InputError, match="choose from 'large', 'small'"):
        fitted(header, SHOPS, group=name, level="medium")


def test_a_misspelt_group_is_pointed_out(fitted):
    assert "only a row or two: 'smal'" in warnings(
        fitted("shop,price,units", [*SHOPS, ("smal", 10, 90)], group="shop")
    )


def test_an_item_among_dearer_ones_keeps_its_own_range_of_prices(fitted):
    rows = [
        (item, size * price, round(90000 / price**2))
        for item, size in (("pen", 1), ("desk", 30))
        for price in CYCLE
    ]
    pen = fitted("item,price,units", rows, group="item", level="pen")
    assert (pen.max_price, list(means(pen))) == (20, [10, 15, 20])
    assert pen.evidence.fit["elasticity"]["value"] == pytest.approx(-2, abs=0.02)
    assert "far apart" in warnings(fitted("item,price,units", rows, group="item"))


def test_a_label_written_once_for_its_block_holds_for_the_block(fitted):
    rows = [
        (item if price == 10 else "", price, size * LINE[price])
        for item, size in (("tea", 1), ("jam", 2))
        for price in LINE
    ]
    assert means(fitted("item,price,units", rows, where="item = jam"))[20] == pytest.approx(60, rel=1e-5)
    assert means(fitted("item,price,units", rows, group="item", level="tea")) == pytest.approx(LINE, rel=1e-5)


def test_empty_cells_among_repeated_labels_stay_empty(fitted):
    rows = [("a", 1), ("", 2), ("a", 3), ("", 4), ("b", 5), ("", 6), ("b", 7)]
    assert fitted("region,value", rows, Valuations, where="region = a").evidence.observations == 2


SOLD = [(20, 30), (15, 60), (20, 30), (10, 90), (15, 60), (10, 25), (10, 0)]
LEFT = [265, 205, 175, 85, 25, 0, 0]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("stock left", LEFT),
        ("inventory", LEFT),
        ("inventory", [295, *LEFT[:-1]]),
        ("opening stock", [295, *LEFT[:-1]]),
        ("in stock", ["yes"] * 5 + ["no"] * 2),
        ("sold out", [0] * 5 + [1] * 2),
    ],
)
def test_a_row_that_ran_out_is_a_lower_bound(fitted, name, cells):
    header, rows = f"price,units,{name}", [(*row, cell) for row, cell in zip(SOLD, cells, strict=True)]
    assert means(fitted(header, rows, stock=name)) == pytest.approx(LINE, rel=1e-4)
    for reader in ({}, {"reader": History}):
        assert f"stock={name!r}" in warnings(fitted(header, rows, **reader))


def test_a_number_is_the_stock_of_each_row_or_of_the_season(fitted):
    assert means(fitted("price,units", SOLD, stock=295)) == pytest.approx(LINE, rel=1e-4)
    capped = [(price, min(150 - 6 * price, 70)) for price in (10, 12, 15, 17, 20) * 2]
    assert means(fitted("price,units", capped, capacity=70, curve="linear"))[10] == pytest.approx(
        90, rel=0.05
    )
    assert "capacity=70" in warnings(fitted("price,units", capped))


@pytest.mark.parametrize(
    ("header", "rows", "parameters", "message"),
    [
        ("price,units", [(5, 9), (5, 7)], {}, "only the price 5 was tried"),
        ("price,units,capacity", [(5, 80, 80), (7, 80, 80)], {}, "every row is at its capacity"),
        ("price,units", [(5, 80), (7, 80)], {"capacity": 80}, "only a lower bound"),
        ("price,units", [(5, 80), (7, 60), (7, 64)], {"capacity": 80}, "except at the price 7"),
        (
            "season,price,units",
            [("low", 5, 9), ("high", 8, 7)] * 3,
            {"group": "season"},
            "changes only with group=",
        ),
        ("season,price,units", [("low", 5, 20), ("high", 8, 70)] * 3, {}, "only when column 'season' does"),
        (
            "date,price,units",
            [(day(n), 8 if n % 7 > 4 else 5, 9) for n in range(21)],
            {"traffic": "weekday"},
            "only with the weekday",
        ),
        ("price,units", [(5, 9), (6, 7)], {"traffic": "week"}, "no column of dates"),
        ("price,units", [(5, 9), (6, 7)], {"curve": "logit"}, "curve must be one of"),
        ("price,units", [(5, 9), (6, 7)], {"level": "A"}, "needs group"),
    ],
)
def test_where_the_data_cannot_answer_it_says_why(fitted, header, rows, parameters, message):
    with pytest.raises(InputError, match=re.escape(message)):
        fitted(header, rows, **parameters)


@pytest.mark.parametrize("reader", [{}, {"reader": History}])
def test_a_best_price_on_one_row_gets_a_warning(fitted, reader):
    rows = [(price, LINE[price]) for price in CYCLE * 3] + [(6, 700)]
    assert "the best price, 6, rests on one row of 28" in warnings(fitted("price,units", rows, **reader))


def test_one_freak_row_is_pointed_out(fitted):
    rows = [(price, LINE[price]) for price in CYCLE * 2] + [(20, 400)]
    assert "one row sold 400 units at the price 20" in warnings(fitted("price,units", rows))


def test_a_price_at_which_nothing_sold_leaves_the_intervals_narrow(fitted):
    rows = [(10, 90), (15, 60), (30, 0), (40, 0)] * 5
    first, *_, last = fitted("price,units", rows, curve="steps").evidence.fit["sales"]
    assert (first["low"], first["high"]) == pytest.approx((90 - 2 * 18**0.5, 90 + 2 * 18**0.5), rel=0.02)
    assert last["mean"] < 0.01 < 3 / 10 < last["high"] < 3


def test_an_empty_column_of_units_is_not_taken_for_one_sale_a_row(fitted):
    rows = [(day(7 * week), price, "") for week, price in enumerate(CYCLE)]
    with pytest.raises(InputError, match="column 'units' is empty; fill in the units sold"):
        fitted("date,price,units", rows)
    assert means(fitted("date,price,units", rows, per="week"))[10] == pytest.approx(1)


def test_a_price_that_only_ever_fell_is_confounded_with_time(fitted):
    rows = [(week, price, LINE[price]) for week, price in enumerate(sorted(CYCLE, reverse=True))]
    assert "only one way over time" in warnings(fitted("week,price,units", rows))


def test_history_keeps_its_numbers_and_points_to_sales_for_noise_and_for_many_prices(fitted):
    rng = np.random.default_rng(1)
    noisy = [(price, rng.poisson(LINE[price] * rng.gamma(6, 1 / 6))) for price in CYCLE * 5]
    assert "times the variance" in warnings(fitted("price,units", noisy, History))
    cents = [(price, round(150 - 6 * price)) for price in rng.uniform(10, 20, 40).round(2)]
    assert "sales(path=...) fits a smooth curve" in warnings(fitted("price,units", cents, History))


def test_offers_names_a_column_whose_groups_met_different_prices(fitted):
    table = [("good", 3, 45), ("good", 5, 15), ("poor", 7, 45), ("poor", 9, 20)]
    log = [(grade, price, int(n < sold)) for grade, price, sold in table for n in range(50)]
    assert "where='grade = good'" in warnings(fitted("grade,price,bought", log, Offers))
    mixed = [("ab"[n % 2], *row[1:]) for n, row in enumerate(log)]
    assert "grade" not in warnings(fitted("grade,price,bought", mixed, Offers))


WEEK = [1, 1, 1, 1, 2, 4, 0]


def test_the_weekdays_give_a_market_its_traffic(fitted):
    rows = [(day(n), price, LINE[price] * WEEK[n % 7]) for n, price in enumerate(CYCLE * 3) if n % 7 < 6]
    assert "traffic='weekday'" in warnings(fitted("date,price,units", rows))
    demand = fitted("date,price,units", rows, traffic="weekday", start=5)
    assert demand.arrivals.traffic == pytest.approx(np.roll(WEEK, -4) * 0.7, abs=1e-4)
    # From Friday to Sunday, the shop sells 2 + 4 + 0 times what it sells on a Monday.
    margin = pricearena.benchmark("fluid").revenue(demand, Market(items=9999, periods=3, prices=[20]))
    assert margin == pytest.approx(6 * 30, rel=1e-4)


@pytest.mark.parametrize("dated", [True, False])
def test_the_weeks_of_the_year_give_a_market_its_traffic(fitted, dated):
    weeks = [
        (year + (week < 9), week, size)
        for year in range(2021, 2024)
        for week, size in ((51, 3), (52, 2), (1, 1))
    ]
    prices = [10, 15, 20, 15, 20, 10, 20, 10, 15]
    rows = [
        (
            datetime.date.fromisocalendar(year, week, 1) if dated else f"{year},{week}",
            price,
            size * LINE[price],
        )
        for (year, week, size), price in zip(weeks, prices, strict=True)
    ]
    demand = fitted(f"{'date' if dated else 'year,week'},price,units", rows, traffic="week")
    assert demand.arrivals.traffic == pytest.approx([1.5, 1, 0.5], rel=1e-4)
    assert means(demand)[10] == pytest.approx(180, rel=1e-4)


def test_a_log_is_counted_with_its_empty_days_and_its_changes_in_midweek(fitted):
    # At 5 a day sells 2. At 8, every other day sells 1.
    days = [(n, 5, 2) for n in range(10)] + [(n, 8, 1) for n in range(10, 31, 2)] + [(31, 5, 2)]
    log = [(f"{day(n)} 1{sale}:30", price) for n, price, sales in days for sale in range(sales)]
    assert means(fitted("sold at,price", log)) == pytest.approx({5: 2, 8: 11 / 21}, rel=1e-4)
    assert means(fitted("sold at,price", log, per="week")) == pytest.approx({5: 14, 8: 11 / 3}, rel=1e-4)


def test_a_log_of_bookings_is_no_list_of_valuations(fitted):
    rates = [70, 70, 70, 70, 70, 70, 90, 90, 90] * 4
    header, rows = (
        "booking id,date,rate paid,nights",
        [(n, day(7 * (n // 9)), rate, 1 + n % 3) for n, rate in enumerate(rates)],
    )
    demand = fitted(header, rows)
    assert means(demand) == pytest.approx({70: 6, 90: 3}, rel=1e-4)
    assert "several prices were paid" in warnings(demand)
    assert "prices that were paid" in warnings(fitted(header, rows, Valuations, column="rate"))


@pytest.mark.parametrize(
    "form", ["%d-%m-%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d %b %Y", "%Y/%m/%d", "%Y%m%d", "%G-W%V"]
)
def test_where_compares_dates_however_they_are_written(fitted, form):
    rows = [(day(7 * week).strftime(form), week + 1) for week in range(8)]
    demand = fitted("date,value", rows, Valuations, column="value", where="date >= 2025-02-01")
    assert (demand.atoms * demand.max_price).tolist() == [5, 6, 7, 8]


def test_a_label_that_only_looks_like_a_date_is_compared_as_written(fitted):
    rows = [("2022-23", 1), ("2023-24", 2), ("2024-25", 3)]
    assert fitted("season,value", rows, Valuations, where="season <= 2023-24").max_price == 2


def test_dates_that_leave_the_order_in_doubt_are_asked_about(fitted):
    rows, given = (
        [("01/02/2025", 1), ("01/03/2025", 2)],
        {"reader": Valuations, "where": "date >= 2025-01-03"},
    )
    with pytest.raises(InputError, match="dayfirst=True or dayfirst=False"):
        fitted("date,value", rows, **given)
    assert [
        fitted("date,value", rows, dayfirst=first, **given).evidence.observations for first in (True, False)
    ] == [2, 1]


@pytest.mark.parametrize("title", ["", "Weekly figures\n"])
def test_a_header_may_have_numbers_among_its_names(fitted, title):
    rows = [(price, LINE[price], 3, 4, 5) for price in CYCLE]
    assert means(fitted(f"{title}AvgPrice,Units sold,301,302,303", rows)) == pytest.approx(LINE, rel=1e-5)

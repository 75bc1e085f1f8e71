from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.cells import dates, numbers, units, words


@pytest.mark.parametrize(
    ("text", "printed", "symbol"),
    [
        ("1139.80", "1139.80", ""),
        ("1,906,174", "1906174", ""),
        ("1 906 174", "1906174", ""),
        ("1\u00a0906\u202f174", "1906174", ""),
        ("(5,238)", "-5238", ""),
        ("−5,238", "-5238", ""),
        ("5238-", "-5238", ""),
        ("$1,420", "1420", "$"),
        ("($1,420.50)", "-1420.50", "$"),
        ("$-5.2", "-5.2", "$"),
        ("6.01 %", "6.01", "%"),
        ("(0.98)%", "-0.98", "%"),
        (".5", "0.5", ""),
        ("1.5E+3", "1500", ""),
        ("0.15417100000000003", "0.154171", ""),
        ("6.009999999999999", "6.01", ""),
        ("25.4938708296164", "25.4938708296164", ""),
        ("1502303174.17123456", "1502303174.17123456", ""),
    ],
)
def test_a_number_keeps_its_printed_digits(text, printed, symbol):
    value, sign = numbers.number(text)
    assert (str(value), sign) == (printed, symbol)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "decimal comma") for text in ("1139,80", "0,123", "1.906.174,5", "12,3456")),
        *(
            (text, "not a number")
            for text in ("NaN", "Infinity", "1_000", "(-5)", "(5", "$5%", "1 2", "١٢")
        ),
        ("#DIV/0!", "spreadsheet error"),
        ("-", "nil or unknown"),
        ("1e99", "15 digits"),
        ("0." + "1" * 29, "28 digits"),
    ],
)
def test_a_doubtful_number_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        numbers.number(text)


@pytest.mark.parametrize(
    "text", ["2016-17", "2016–17", "2016/17", "2016-2017", "FY2016-17", "2016 - 17"]
)
def test_a_year(text):
    assert dates.year(text) == "2016-17"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "2016-17 or 2017-18") for text in ("FY2017", "FY17")),
        *((text, "Excel turns") for text in ("Dec-11", "1/12/2011", "2011-12-01")),
        ("2020-23", "not one year"),
        ("1066-67", "outside"),
    ],
)
def test_a_doubtful_year_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        dates.year(text)


@pytest.mark.parametrize(
    "text", ["2016-04-02", "2/4/2016", "02.04.2016", "2 Apr 2016", "2-Apr-16", "April 2, 2016"]
)
def test_the_day_comes_first(text):
    assert dates.day(text) == date(2016, 4, 2)


@pytest.mark.parametrize(("text", "cause"), [("04/29/2016", "day first"), ("42489", "day number")])
def test_a_doubtful_date_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        dates.day(text)


@pytest.mark.parametrize(
    "text",
    [
        "2016-04-29T07:30Z",
        "2016-04-29T17:30:00+10:00",
        "2016-04-29T17:00:00 09:30",
        "29/4/2016 5:30 PM",
    ],
)
def test_one_instant_however_it_is_written(text):
    assert dates.as_at(text) == datetime(2016, 4, 29, 7, 30, tzinfo=UTC)


def test_a_bare_date_starts_when_known_and_ends_when_asked():
    assert dates.known_at("2016-04-29").isoformat() == "2016-04-29T00:00:00+10:00"
    assert dates.as_at("2016-04-29").isoformat() == "2016-04-29T23:59:59.999999+10:00"


@pytest.mark.parametrize(
    ("text", "unit"), [("$'000", "$000"), ("$’000", "$000"), ("$M", "$m"), ("C/KWH", "c/kWh")]
)
def test_a_unit(text, unit):
    assert units.listed(text) == unit


def test_a_margin_that_could_be_a_fraction_is_refused():
    with pytest.raises(ValueError, match="fraction or a per cent"):
        numbers.per_cent("0.02")


NOISE = st.text("0123456789,.-−+()$% eE/:TZFYapmDec#\u00a0\n", max_size=30) | st.text(max_size=12)
READERS = [
    numbers.number,
    numbers.whole,
    numbers.dollars,
    dates.known_at,
    dates.year,
    dates.quarter,
]
READERS += [dates.index_base, dates.quarter_month, words.blend, units.listed]


@settings(max_examples=1500)
@given(NOISE)
def test_fuzz_a_reader_gives_a_value_or_a_cause(text):
    for read in READERS:
        with suppress(ValueError):
            assert read(text) is not None
    with suppress(ValueError):
        assert numbers.number(text).value.is_finite()


@settings(max_examples=400)
@given(
    st.integers(-(10**13), 10**13),
    st.integers(0, 4),
    st.sampled_from([",", " ", ""]),
    st.booleans(),
)
def test_fuzz_a_formatted_number_comes_back(digits, places, gap, in_brackets):
    value = Decimal(digits).scaleb(-places)
    text = f"{abs(value):,f}".replace(",", gap)
    text = text if value >= 0 else f"({text})" if in_brackets else f"−{text}"
    assert numbers.number(text).value.as_tuple() == value.as_tuple()


@settings(max_examples=300)
@given(
    st.dates(date(1990, 1, 1), date(2068, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d %b %Y", "%d-%b-%y"]),
)
def test_fuzz_a_formatted_date_and_its_year_come_back(day, form):
    assert dates.day(day.strftime(form)) == day
    assert dates.year(f"{day.year}/{day.year + 1}") == f"{day.year}-{str(day.year + 1)[2:]}"


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Pass-throughs $ million", "$m"),
        ("Amount ($ '000)", "$000"),
        ("Demand ($/kW per month)", "$/kW/month"),
        ("Supply ($ per day)", "$/day"),
        ("Peak (c/kWh incl GST)", "c/kWh incl GST"),
        ("Max kW  c/KW/day", "c/kW/day"),
        ("$/kW per month", "$/kW/month"),
        ("cents per kWh", "c/kWh"),
        ("Pass-throughs ($) in thousands", None),
        ("Amount ($ nominal, '000)", None),
        ("Thousands ($)", None),
        ("Charge c/kW/day or c/kVA/day", None),
    ],
)
def test_a_heading_gives_its_whole_unit_or_none(heading, unit):
    try:
        read = units.listed_or_price(units.in_heading(heading))
    except ValueError:
        read = None
    assert read == unit

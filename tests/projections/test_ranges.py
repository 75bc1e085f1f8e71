import csv
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.years import Year
from projections import contents
from projections.engine.ranges import rounding_range
from tests.support import EXAMPLES, ev, knowing, near, two_years

EXACT = ("cpi_index", "price", "service_cap", "service_price", "usage")


def example(*names):
    rows = [
        row for name in names for row in csv.DictReader((EXAMPLES / name).read_text().splitlines())
    ]
    return [row | {"network": "Test"} for row in rows]


def figures(events, start):
    return contents.figures(knowing(events).snapshot.facts, Year(start))


def within_rounding(row, random):
    if not row.get("value") or row["type"] in EXACT:
        return row
    printed = Decimal(row["value"])
    # The ends are where a range that is too narrow would show.
    nudge = Decimal(random.choice([-500, 500, random.randint(-500, 500)]))
    return row | {"value": f"{printed + nudge.scaleb(printed.as_tuple().exponent - 3):f}"}


CASES = [
    (events, start, {name: rounding_range(each) for name, each in figures(events, start).items()})
    for events, start in (
        (example("energex.csv"), 2016),
        (example("aer-example-2020.csv"), 2021),
        (example("made-up.csv", "made-up-tariffs.csv"), 2021),
    )
]


@pytest.mark.slow
@given(st.integers(0, len(CASES) - 1), st.randoms(use_true_random=True))
def test_inputs_within_their_rounding_never_leave_the_range(case, random):
    events, start, ranges = CASES[case]
    drawn = figures([within_rounding(row, random) for row in events], start)
    bounded = {name: span for name, span in ranges.items() if span}
    assert "tar" in bounded
    for name, (low, high) in bounded.items():
        assert low <= drawn[name].value <= high, name


def test_the_range_is_not_much_wider_than_it_must_be():
    low, high = rounding_range(figures(two_years(), 2016)["tar"])
    assert low == near(Decimal("999.5") * Decimal("1.015") * Decimal("1.005"), "0.1")
    assert high == near(Decimal("1000.5") * Decimal("1.025") * Decimal("1.015"), "0.1")


def test_an_input_used_twice_cancels():
    events = [*two_years(), ev("opening_balance", 2016, "5 $m", account="duos")]
    assert rounding_range(figures(events, 2016)["duos.residue"]) == (0, 0)

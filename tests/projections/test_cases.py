"""Runs tests/cases/expected.csv, whose README says how to add to it."""

import csv
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

from replay import Ledger
from tests.support import EXAMPLES, codes, near

CASES = Path(__file__).parent.parent / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines()))


@pytest.fixture(scope="module")
def view_of(tmp_path_factory):
    @cache
    def imported(events):
        ledger = Ledger(tmp_path_factory.mktemp("case") / "case.db")
        for name in events.split():
            own = CASES / f"{name}.csv"
            ledger.import_files([own if own.exists() else EXAMPLES / own.name])
        return ledger.view()

    return imported


@pytest.mark.parametrize("case", EXPECTED, ids=lambda c: f"{c['events']} {c['year']} {c['ask']}")
def test_a_case(case, view_of):
    view, year, expected = view_of(case["events"]), case["year"], case["expect"]
    shown = view.show(year).json()
    match case["ask"].split(" ", 1):
        case ["check", name]:
            assert shown["checks"][name]["result"] == expected
        case ["notice", code]:
            assert (code in codes(shown)) == {"yes": True, "no": False}[expected]
        case ["failures"]:
            assert [each["result"] for each in shown["checks"].values()].count("fail") == int(
                expected
            )
        case ["questions"]:
            assert len(codes(shown, "question")) == int(expected)
        case _:
            value = view.explain(case["ask"], year).json()["value"]
            wanted = None if expected == "unknown" else near(expected, case["within"] or "0.005")
            assert (value and Decimal(value)) == wanted

"""An import too large for memory does just what a small one does."""

import pytest

from ledger import limits
from ledger.errors import Refused
from ledger.reading import drafts
from replay import Ledger
from replay.planning import plan
from tests.support import ev, price, quantity, two_years, write_csv

EVENTS = [
    *two_years(),
    *(price(2016, f"{n}.10 c/kWh", f"C{n}", note="Two\r\nlines") for n in range(9)),
    quantity(2016, "5 kVA-days", "c3"),
    price(2016, "3.10 c/kWh", "C3", note="Two\r\nlines"),
    *[price(2016, "3.100 c/kWh", "C3", source="Another")] * 2,
    ev("wacc", 2016, "50%", network="Other"),
    ev("retraction", retracts="4", note="Wrong"),
]


def shrink(monkeypatch):
    monkeypatch.setattr(drafts, "IN_MEMORY", 3)
    monkeypatch.setattr(limits, "MEGABYTE", 700)
    monkeypatch.setattr(plan, "hash", lambda claim: 0, raising=False)  # every claim collides


def imported(db):
    with Ledger(db) as ledger:
        told = [ledger.import_files(["in.csv"], dry_run=dry).json() for dry in (True, False, False)]
        return told, [each.content() for each in ledger.store.replay("Test")]


def test_it_records_and_says_the_same(monkeypatch):
    write_csv("in.csv", EVENTS)
    in_memory = imported("small.db")
    shrink(monkeypatch)
    assert imported("large.db") == in_memory
    assert [(each["recorded"], each["duplicates"]) for each in in_memory[0]] == [
        (17, 2),
        (17, 2),
        (0, 19),
    ]


def test_a_clash_in_the_last_row_records_nothing(monkeypatch, tmp_path):
    shrink(monkeypatch)
    write_csv("in.csv", [*EVENTS, price(2016, "9 c/kWh", "C0")])
    with pytest.raises(Refused, match=r"row 21.*contradicts row 6"):
        imported("large.db")
    assert not (tmp_path / "large.db").exists()

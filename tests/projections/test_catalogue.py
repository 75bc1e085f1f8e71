from typing import get_args

import pytest

from ledger.events import by_type
from ledger.events.base import Account
from ledger.events.revenue import WaccSet
from ledger.years import Year
from projections import contents
from projections.engine.catalogue import CHECKS, FIGURES, Entry, Register
from projections.engine.check import margins
from projections.engine.figure import constant, earlier_moments, walk
from projections.rules.account import ACCOUNTS
from replay import View
from replay.present import reports
from replay.present.tables import figures_in
from tests.support import knowing, two_years


@pytest.mark.parametrize("name", ["tar", "duos.closing", "side.change[{other}]"])
def test_a_second_entry_under_one_name_is_an_error(name):
    with pytest.raises(TypeError, match="two entries named"):
        FIGURES.add(Entry(name, "Another", constant, __name__))


def test_a_second_event_type_under_one_name_is_an_error():
    class Another(WaccSet):
        type = "wacc"

    with pytest.raises(TypeError, match="Two event types are named wacc"):
        by_type([WaccSet, Another])


def test_an_entry_is_for_auditors_unless_it_says_otherwise(monkeypatch):
    entry = Entry(
        "secret",
        "A secret",
        lambda facts, year: entry.naming(constant(7), year),
        __name__,
        listed_in=("show",),
    )
    register = Register()
    register.add(entry)
    monkeypatch.setattr(contents, "FIGURES", register)
    auditor = knowing(two_years())
    reader = View(auditor.snapshot, print, "reports")
    assert auditor.show("2016-17").json()["figures"]["secret"]["value"] == "7"
    assert "secret" not in reader.show("2016-17").json()["figures"]


def test_events_and_rules_know_the_same_accounts():
    assert [account.name for account in ACCOUNTS] == list(get_args(Account))


@pytest.mark.parametrize(
    ("network", "start"), [("Made-up", 2024), ("Energex", 2016), ("Jemena", 2024)]
)
def test_every_figure_shown_or_used_is_found_by_its_name(demo, network, start):
    facts, year = demo.snapshot(network).facts, Year(start)
    listed = [
        each
        for report in ["show", *reports.REPORTS]
        for each in contents.figures(facts, year, report).values()
    ]
    tables = [
        *reports.summary(facts, year),
        *(t for part in reports.REPORTS.values() for t in part.tables(facts, year)),
    ]
    shown = [each for each in figures_in(tables) if each.heading and each.heading.year == year]
    assert [each.name for each in shown if each not in listed] == []
    roots = [*listed, *margins(contents.checks(facts, year))]
    moments = earlier_moments(roots)
    for figure in walk(roots):
        if figure.heading:
            then = facts.as_known_at(moments[figure]) if figure in moments else facts
            assert contents.find(then, figure.heading.year, figure.name).value == figure.value, (
                figure.name
            )


def test_every_entry_is_listed_in_a_report_that_is_declared():
    named = {name for each in (*FIGURES.entries, *CHECKS.entries) for name in each.listed_in}
    assert named == {"show", *reports.REPORTS}

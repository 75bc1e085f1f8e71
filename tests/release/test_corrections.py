"""Seals that earlier versions made of networks, each named for a fault that they had."""

import fnmatch
import gzip
import json
from pathlib import Path

import pytest

from ledger.years import Year
from projections import contents
from projections.engine.catalogue import CHECKS, FIGURES
from replay import Ledger
from replay.evidence.seal import seal_for
from replay.present.layouts import revenue
from replay.present.tables import Table
from replay.timeline.corrections import CORRECTIONS
from tests.support import class_revenue, ev, regledger, two_years

HERE = Path(__file__).parent


def verify_those_of(version, tmp_path_factory):
    db = tmp_path_factory.mktemp("old") / "old.db"
    db.write_bytes(gzip.decompress((HERE / f"sealed-by-{version}.db.gz").read_bytes()))
    return db, regledger("verify", "--db", db, "--format", "json")


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    return verify_those_of("1.0.0", tmp_path_factory)


@pytest.fixture(scope="module")
def verified_later(tmp_path_factory):
    return verify_those_of("1.1.0", tmp_path_factory)


def test_the_seals_of_1_1_0_verify_and_each_old_figure_is_worked_again(verified_later):
    _, outcome = verified_later
    assert (outcome.status, outcome.json["problems"]) == (0, [])
    told = {(n["network"], n["year"], n["name"]): n for n in outcome.json["notices"]}
    late = told["late-balance", "2021-22", "tar_as_priced"]
    assert (late["sealed"], late["now"], late["confirmed"]) == ("968500000", "1000000000", True)


def test_verify_says_which_values_it_could_not_confirm(verified):
    db, outcome = verified
    unconfirmed = {each["network"] for each in outcome.json["notices"] if not each["confirmed"]}
    assert ("merged" in unconfirmed, "drift" in unconfirmed) == (True, False)
    told = regledger("verify", "--db", db, "--network", "merged")
    assert (
        "NOT CONFIRMED" in " ".join(told.out.split()),
        "could not be confirmed" in told.err,
    ) == (True, True)


def test_old_seals_verify_with_both_values_of_each_corrected_result(verified):
    _, outcome = verified
    assert (outcome.status, outcome.json["problems"]) == (0, [])
    told = {
        (n["network"], n["name"]): (n["sealed"], n["now"])
        for n in outcome.json["notices"]
        if n["year"] == "2026-27"
    }
    # 1.03 x 1.02 - 1, and then less $5m of $100m.
    assert told["incentive", "side.permissible"] == ("0.0506", "0.0006")
    assert told["lodged", "lodged"] == ("pass", "fail")
    assert told["export", "export_charges"] == ("fail", "not_applicable")


def test_every_correction_is_needed_by_some_old_seal(verified, verified_later):
    reasons = " ".join(
        n["why"] for _, each in (verified, verified_later) for n in each.json["notices"]
    )
    assert [each.why for each in CORRECTIONS if each.why not in reasons] == []


def test_people_are_told_too(verified):
    db, _ = verified
    assert "has since been corrected" in regledger("verify", "--db", db, "--network", "lodged").out
    shown = regledger("show", "2026-27", "--db", db, "--network", "lodged").out
    assert "Corrected since version 1.0.0" in " ".join(shown.split())


def test_corrections_name_only_what_the_catalogue_has():
    for kind, register in (("figures", FIGURES), ("checks", CHECKS)):
        stems = [stem.rstrip("[") for entry in register.entries for stem, _ in entry.stems()]
        for pattern in (name for each in CORRECTIONS for name in getattr(each, kind)):
            assert fnmatch.filter(stems, pattern), pattern


def sealed_as(ledger, version, **figures):
    snapshot = ledger.snapshot()
    seal = seal_for(snapshot, Year(2016), "A test", None)
    changed = {"version": version, "figures": json.dumps(json.loads(seal.figures) | figures)}
    seal = seal.model_copy(update=changed | {"position": snapshot.head.position + 1})
    with ledger.store.database.writing() as connection:
        ledger.store.append(connection, snapshot.head, [seal], "A test", ledger.progress)
    return regledger("verify").status


# 1.02 x 1.01 x 1.02 - 1, with no room for the incentive.
LIMIT = {"side.permissible": "0.050804"}
INCENTIVE = [ev("incentive", 2016, "$5", name="I")]


@pytest.mark.parametrize(
    ("rulebook", "more", "version", "figures", "status"),
    [
        ("aer-2020", INCENTIVE, "1.0.0", LIMIT, 0),
        ("aer-2020", INCENTIVE, "1.0.0", {"side.permissible": "0.5"}, 1),
        ("aer-2020", INCENTIVE, "1.1.0", {"tar": "1"}, 1),
        ("aer-2020", INCENTIVE, "1.0.0", {"annual_revenue": "1"}, 1),
        ("aer-2020", INCENTIVE, "1.1.0", LIMIT, 1),
        ("aer-2020", INCENTIVE, "early", LIMIT, 1),
        ("aer-2020", [], "1.0.0", {"side.permissible": "0.5"}, 1),
        ("aer-2015", INCENTIVE, "1.0.0", LIMIT, 1),
    ],
)
def test_any_other_difference_still_fails(ledger, rulebook, more, version, figures, status):
    ledger.record([*two_years(rulebook), *class_revenue(2016, "$1000", "$1000"), *more])
    assert sealed_as(ledger, version, **figures) == status


def test_a_seal_does_not_depend_on_any_table(ledger, monkeypatch):
    ledger.record([*two_years(), *class_revenue(2016, "$1000", "$1000")])
    ledger.seal("2016-17")
    monkeypatch.setattr(revenue, "side_constraints", lambda facts, year: Table("", [], []))
    with Ledger() as again:
        assert "side.prior[A]" in contents.figures(again.snapshot().facts, Year(2016))
    assert regledger("verify").status == 0

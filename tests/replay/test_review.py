"""Ann enters and Bo checks. Both are made up. 2016-17's annual revenue is $1,030.20."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import pytest

from ledger.errors import Conflict, Refused
from ledger.store.application import Store
from replay import Ledger
from tests.replay.test_loading import load
from tests.support import ev, figure, regledger, revenue, two_years, write_csv

STORM = ev("pass_through", 2016, "$5", name="Storm")
ON, OFF = (ev("review_policy", required=each) for each in ("yes", "no"))
AR = Decimal("1030.2")


@pytest.fixture
def ledger(db):
    with Ledger(db) as opened:
        opened.record([*two_years(), revenue(2016, "$1000", status="forecast"), ON])
        yield opened


def submit(ledger, *events, by="Ann"):
    return ledger.record(events, recorded_by=by).json()["submission"]


def added(ledger, **cut):
    return figure(ledger.view("Test", **cut), "tar", 2016) - AR


def head(ledger):
    return ledger.store.head("Test").position


def test_a_write_waits_counts_in_nothing_and_is_recorded_under_both_names(ledger, db):
    waiting = submit(ledger, STORM)
    assert (submit(ledger, STORM), added(ledger), head(ledger)) == (waiting, 0, 6)
    assert added(ledger, what_if=[waiting]) == 5
    on = "--db", db, "--format", "json"
    assert [each["id"] for each in regledger("review", "list", *on).json["submissions"]] == [
        waiting
    ]
    assert regledger("review", "approve", waiting, "--recorded-by", " ANN", *on).status == 2
    assert regledger("review", "approve", waiting, "--recorded-by", "Bo", *on).status == 0
    event = ledger.view().log().json()["events"][-1]
    assert (event["recorded_by"], event["reviewed_by"], added(ledger)) == ("Ann", "Bo", 5)
    assert regledger("review", "list", *on).json["submissions"] == []
    assert regledger("verify", *on).status == 0


def test_the_reviewer_sees_what_it_would_move_now(ledger):
    first, second = submit(ledger, STORM), submit(ledger, STORM | {"name": "Flood", "value": "$2"})
    ledger.approve(second, recorded_by="Bo")
    moved = ledger.submission(first).json()["moves"][0]["figures"]["tar"]
    assert (Decimal(moved["from"]), Decimal(moved["to"])) == (AR + 2, AR + 7)


@pytest.mark.parametrize(("by", "state"), [("Bo", "returned"), ("Ann", "withdrawn")])
def test_one_that_is_returned_keeps_its_reason_and_cannot_be_approved(ledger, by, state):
    waiting = submit(ledger, STORM)
    with pytest.raises(Refused, match="reason"):
        ledger.send_back(waiting, note=" ", recorded_by=by)
    ledger.send_back(waiting, note="Wrong year", recorded_by=by)
    (told,) = ledger.submissions(every=True).json()["submissions"]
    assert (told["state"], told["reason"], told["decided_by"]) == (state, "Wrong year", by)
    with pytest.raises(Conflict):
        ledger.approve(waiting, recorded_by="Cy")
    assert submit(ledger, STORM) != waiting


WAYS = {
    "retraction": lambda ledger, by: ledger.record(
        [ev("retraction", retracts=4, note="Wrong")], recorded_by=by
    ),
    "ending": lambda ledger, by: ledger.record([OFF], recorded_by=by),
    "retracting the policy": lambda ledger, by: ledger.record(
        [ev("retraction", retracts=6, note="No more")], recorded_by=by
    ),
    "ending and writing": lambda ledger, by: ledger.record([OFF, STORM], recorded_by=by),
    "confirmation": lambda ledger, by: ledger.record(
        [
            ev(
                "confirmation",
                2016,
                note="Yes",
                notice=ledger.view().check("2016-17").notices[0]["id"],
            )
        ],
        recorded_by=by,
    ),
    "import": lambda ledger, by: ledger.import_files([write_csv("a.csv", [STORM])], recorded_by=by),
    "seal": lambda ledger, by: ledger.seal("2016-17", recorded_by=by),
    "lodge": lambda ledger, by: ledger.lodge(
        "2016-17", date="2016-04-29", note="So", recorded_by=by
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_in_waits_for_a_second_person(ledger, db, way):
    waiting = WAYS[way](ledger, "Ann").json()["submission"]
    assert head(ledger) == 6
    assert ledger.submission(waiting).json()["events"]
    with pytest.raises(Refused, match="someone else"):
        ledger.approve(waiting, recorded_by="Ann")
    ledger.approve(submit(ledger, ev("wacc", 2019, "5%")), recorded_by="Bo")
    ledger.approve(waiting, recorded_by="Bo")
    events = ledger.view().feed(7, 10).json()["events"]
    assert {(each["recorded_by"], each["reviewed_by"]) for each in events} == {("Ann", "Bo")}
    assert regledger("verify", "--db", db).status == 0


def test_a_policy_ends_and_starts_again_on_one_day(ledger):
    ledger.approve(submit(ledger, OFF), recorded_by="Bo")
    assert ledger.record([STORM]).json()["recorded"] == 1
    assert ledger.record([ON]).json()["recorded"] == 1
    assert submit(ledger, STORM | {"value": "$9"})


def test_what_follows_a_new_policy_in_its_own_write_waits_with_it(ledger):
    other = {"network": "Other"}
    waiting = submit(ledger, ON | other, STORM | other)
    assert ledger.names() == ["Test"]
    ledger.approve(waiting, recorded_by="Bo")
    assert ledger.names() == ["Other", "Test"]


def test_a_lodging_whose_year_has_changed_is_not_approved(ledger):
    waiting = WAYS["lodge"](ledger, "Ann").json()["submission"]
    ledger.approve(submit(ledger, STORM), recorded_by="Bo")
    assert "has changed" in ledger.submission(waiting).json()["refusal"]
    with pytest.raises(Conflict):
        ledger.approve(waiting, recorded_by="Bo")


def test_versions_of_a_workbook_that_wait_together_are_planned_when_approved(ledger):
    def version(storm, day):
        rows = [["", "2016-17"], ["Storm", storm / 10**6], ["Flood", day / 10**6]]
        return load(ledger, rows, day, recorded_by="Ann")["submission"]

    ledger.approve(version(2, 1), recorded_by="Bo")
    for each in (version(3, 2), version(2, 3)):
        ledger.approve(each, recorded_by="Bo")
    assert added(ledger) == 2 + 3


def test_two_approvals_at_once_record_it_once(ledger, db):
    waiting = submit(ledger, STORM)

    def approve(name):
        with Ledger(db) as own:
            try:
                return bool(own.approve(waiting, recorded_by=name))
            except Conflict:
                return False

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(approve, ["Bo", "Cy", "Di", "Ed"])) == 1
    assert head(ledger) == 7


def test_an_approval_that_is_cut_short_leaves_it_waiting(ledger, monkeypatch):
    Path("letter.pdf").write_bytes(b"A made-up letter")
    waiting = ledger.record([STORM], attach=["letter.pdf"], recorded_by="Ann").json()["submission"]
    copy_in = Store.copy_in

    def cut_short(*arguments):
        copy_in(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Store, "copy_in", cut_short)
        with pytest.raises(KeyboardInterrupt):
            ledger.approve(waiting, recorded_by="Bo")
    assert (head(ledger), ledger.submission(waiting).json()["state"]) == (6, "waiting")
    ledger.approve(waiting, recorded_by="Bo")
    (digest,) = ledger.view().log().json()["events"][-1]["documents"]
    assert ledger.document(digest) == b"A made-up letter"


def test_a_policy_cannot_be_dated_before_the_one_that_it_replaces(ledger):
    with pytest.raises(Refused, match="holds from when it is recorded"):
        submit(ledger, OFF | {"known_at": "2009-01-01"})


def test_the_reviewer_is_shown_each_source_and_reason(ledger, db):
    waiting = submit(ledger, ev("retraction", retracts=4, note="Misread", source="Memo 7"))
    shown = regledger("review", "show", waiting, "--db", db).out
    assert all(each in shown for each in ("Misread", "Memo 7"))

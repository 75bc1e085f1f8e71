import hashlib
import json
import re
import subprocess
import sys
import zipfile
from datetime import timedelta
from pathlib import Path
from unittest import mock

import pytest

from ledger import clock
from ledger.progress import silent
from ledger.store.chain import Review, chained
from ledger.years import Year
from replay import Ledger
from replay.evidence import checkpoint
from replay.evidence.seal import seal_for
from tests.support import ROOT, codes, ev, regledger, tamper, two_years
from tests.workbooks import rezipped

EVENTS = [*two_years(), ev("wacc", 2015, "5%", note="Ünïcode"), ev("wacc", 2016, "6%")]


@pytest.fixture
def signed(ledger):
    ledger.record(EVENTS)
    public_key = regledger("keygen", "-o", "auditor.key").out.strip()
    assert regledger("checkpoint", "--key", "auditor.key", "-o", "kept.json").status == 0
    return public_key


def problems(*options):
    outcome = regledger("verify", *options, "--format", "json")
    assert outcome.status == bool(outcome.json["problems"])
    return [(each["position"], each["problem"]) for each in outcome.json["problems"]]


def change(position, old, new):
    altered = f"replace(state, '{old}', '{new}')"
    return f"UPDATE regledger_events SET state = {altered} WHERE position = {position}"


def move(old, new):
    return f"UPDATE regledger_events SET position = {new} WHERE position = {old}"


@pytest.mark.parametrize(
    ("statements", "position"),
    [
        ([change(2, '"1000"', '"1001"')], 2),
        ([change(4, "2010-01-01", "2010-01-02")], 4),
        ([change(6, '"recorded_by":"', '"recorded_by":"x')], 6),
        (["DELETE FROM regledger_events WHERE position = 3"], 3),
        ([move(3, 99), move(4, 3), move(99, 4)], 3),
        (["UPDATE regledger_events SET topic = 'x_factor/1' WHERE position = 5"], 5),
        (["UPDATE regledger_events SET state = 7 WHERE position = 5"], 5),
        (["UPDATE regledger_placements SET year = 2017 WHERE position = 4"], 4),
        (["DELETE FROM regledger_shelves WHERE type = 'x_factor'"], 4),
        (["INSERT INTO regledger_spellings VALUES ('Test', 'name', 'Storm', 2)"], None),
    ],
)
def test_verify_names_the_first_bad_position(signed, statements, position):
    assert problems() == []
    tamper("regledger.db", *statements)
    assert problems()[0][0] == position
    assert regledger("pack", "-o", "pack.zip").status == 2
    assert not Path("pack.zip").exists()


def test_a_whole_chain_filed_under_another_network_fails(signed):
    tables = ("events", "placements", "shelves")
    tamper("regledger.db", *(f"UPDATE regledger_{each} SET network = 'Other'" for each in tables))
    assert problems()[0] == (1, "it is filed under another network, position or type")


def test_a_well_chained_event_that_was_recorded_before_the_last_fails(signed, ledger):
    head, late = ledger.store.head("Test"), ledger.snapshot().event(6)
    columns = {"position": 7, "recorded_at": None, "recorded_by": None, "hash": None}
    links = chained([late.model_copy(update=columns)], head, late.known_at, "forger")
    with ledger.store.database.writing() as connection:
        ledger.store.copy_in(connection, links)
    assert problems() == [(7, "it was recorded before the event ahead of it")]


def test_a_cut_tail_shows_only_against_a_checkpoint(signed):
    tamper("regledger.db", "DELETE FROM regledger_events WHERE position > 4")
    regledger("rebuild")
    assert problems() == []
    assert problems("--checkpoint", "kept.json") == [
        (5, "the tail is cut: kept.json saw position 6")
    ]


def test_a_rewritten_chain_shows_only_against_a_checkpoint(signed):
    with Ledger("forged.db") as forged:
        forged.record([*EVENTS[:-1], ev("wacc", 2016, "7%")])
    assert problems("--db", "forged.db") == []
    assert "rewritten" in problems("--db", "forged.db", "--checkpoint", "kept.json")[0][1]


def test_a_checkpoint_holds_as_the_ledger_grows_and_cannot_be_altered(signed, ledger):
    ledger.record([ev("wacc", 2017, "5%")])
    assert problems("--checkpoint", "kept.json", "--public-key", signed) == []
    assert "another key" in problems("--checkpoint", "kept.json", "--public-key", "00" * 32)[0][1]
    Path("kept.json").write_text(
        Path("kept.json").read_text().replace('"position": 6', '"position": 5')
    )
    assert "signature" in problems("--checkpoint", "kept.json")[0][1]


def test_show_says_where_today_differs_from_the_seal(ledger):
    ledger.record(EVENTS)
    sealed = regledger("seal", "2016-17", "--format", "json").json["sealed"]
    assert (sealed["position"], sealed["figures"]) == (6, {})
    ledger.record([ev("x_factor", 2016, "0%")])
    assert ledger.view().show("2016-17").json()["sealed"]["figures"]["tar"]["from"] == "1030.2"
    assert re.search(
        r"differs from the seal.*\$1,030.20 +\$1,020.00", regledger("show", "2016-17").out, re.S
    )
    assert problems() == []


def test_an_unknown_year_cannot_be_sealed(signed):
    assert "x_factor for 2017-18" in regledger("seal", "2017-18").err


def test_a_false_seal_does_not_recompute(ledger):
    ledger.record(EVENTS)
    true = seal_for(ledger.snapshot(), Year(2016), "Lodged", None)
    false = true.model_copy(
        update={"position": 7, "figures": true.figures.replace("1030.2", "1030.3")}
    )
    with ledger.store.database.writing() as connection:
        ledger.store.append(connection, ledger.store.head("Test"), [false], "forger", silent)
    ((position, problem),) = problems()
    assert (position, "does not recompute" in problem) == (7, True)


@pytest.fixture
def pack(signed, ledger):
    ledger.seal("2016-17")
    assert regledger("pack", "--key", "auditor.key", "-o", "pack.zip").status == 0
    return Path("pack.zip")


def repacked(pack, name, edit, *, sign_again=False, version=None):
    with zipfile.ZipFile(pack) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    files[name] = edit(files.get(name, b""))
    if sign_again:
        old = json.loads(files["checkpoint.json"])
        digests = {each: hashlib.sha256(files[each]).hexdigest() for each in old["files"]}
        with mock.patch.object(checkpoint, "VERSION", version or checkpoint.VERSION):
            signed = checkpoint.sign(old["heads"], digests, checkpoint.load_key(None))
        files["checkpoint.json"] = signed.text()
    with zipfile.ZipFile("other.zip", "w") as archive:
        for each, content in files.items():
            archive.writestr(each, content)
    return "other.zip"


def test_a_pack_verifies_with_no_database(pack, signed, ledger):
    ledger.close()
    Path("regledger.db").unlink()
    assert problems(pack, "--public-key", signed, "--checkpoint", "kept.json") == []
    assert not Path("regledger.db").exists()


REPORT = "reports/1-Test/2016-17.json"
TABLE, WORKBOOK = "reports/1-Test/2016-17-checks.csv", "reports/1-Test/2016-17.xlsx"


def forged_workbook(data):
    return rezipped(data, lambda part: part.replace(b"<v>1000</v>", b"<v>1001</v>"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "edit", "sign_again", "told"),
    [
        ("events.jsonl", lambda data: data.replace(b'"1000"', b'"1001"'), False, "(2, 'its hash"),
        (
            "events.jsonl",
            lambda data: b"".join(data.splitlines(keepends=True)[:-1]),
            False,
            "tail is cut",
        ),
        ("events.jsonl", lambda data: data + b"nonsense\n", True, "(8, 'its hash"),
        ("reports/1-Test/2016-17.xlsx", lambda data: data + b"x", False, "was altered"),
        ("extra.txt", lambda data: b"x", False, "was added"),
        (REPORT, lambda data: data.replace(b"1030.2", b"1030.3"), True, "does not follow"),
        (REPORT, lambda data: data.replace(b'"unknown"', b'"pass"'), True, "does not follow"),
        (TABLE, lambda data: data.replace(b",unknown,", b",pass,"), True, "does not follow"),
        (WORKBOOK, forged_workbook, True, "does not follow"),
        (WORKBOOK, lambda _: b"No workbook", True, "does not follow"),
        ("README.txt", lambda _: b"Trust the workbooks.", True, "is no report"),
    ],
)
def test_an_altered_pack_fails_and_is_not_restored(pack, name, edit, sign_again, told):
    altered = repacked(pack, name, edit, sign_again=sign_again)
    assert told in str(problems(altered))
    assert regledger("restore", altered, "--db", "new.db").status == 2
    assert not Path("new.db").exists()


def test_a_pack_moves_a_ledger_with_the_same_hashes(pack, db):
    for _ in range(2):
        assert regledger("restore", pack, "--db", db).status == 0
    regledger("pack", "-o", "back.zip", "--db", db)
    regledger("restore", "back.zip", "--db", "back.db")
    logs = [
        regledger("log", "--format", "json", "--db", each).json
        for each in ("regledger.db", db, "back.db")
    ]
    assert logs[0] == logs[1] == logs[2]
    assert problems("--db", db, "--checkpoint", "kept.json") == []


def test_a_pack_is_not_restored_over_another_history(pack):
    with Ledger("other.db") as other:
        other.record([ev("wacc", 2016, "9%")])
    assert "another history" in regledger("restore", pack, "--db", "other.db").err


def test_the_manuals_script_checks_a_pack_without_our_code(pack):
    (script,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/auditing.md").read_text("utf-8"), re.S
    )
    altered = repacked(pack, "events.jsonl", lambda data: data.replace(b'"1000"', b'"1001"'))
    good, bad = (
        subprocess.run(
            [sys.executable, "-I", "-S", "-c", script, each], capture_output=True, text=True
        )
        for each in (pack, altered)
    )
    assert regledger("log", "--format", "json").json["head"] in good.stdout
    assert (bad.returncode, "position 2" in bad.stderr) == (1, True)


def test_a_checkpoint_of_another_network_vouches_for_nothing(signed):
    with Ledger("other.db") as other:
        other.record([ev("wacc", 2016, "9%", network="Other")])
    regledger("pack", "-o", "other.zip", "--db", "other.db")
    assert "covers none" in problems("other.zip", "--checkpoint", "kept.json")[0][1]
    assert "No checkpoint kept elsewhere covers Other" in regledger("verify", "other.zip").err


def test_a_check_that_is_new_since_the_seal_is_a_difference(ledger):
    ledger.record(EVENTS)
    ledger.seal("2016-17")
    ledger.record(
        [ev(f"service_{kind}", 2016, v, name="S") for kind, v in (("cap", "$1"), ("price", "$2"))]
    )
    assert ledger.view().show("2016-17").json()["sealed"]["checks"] == {
        "price_cap[S]": {"from": None, "to": "fail"}
    }


def test_a_retracted_seal_is_not_forgotten(ledger):
    ledger.record(EVENTS)
    ledger.seal("2016-17")
    ledger.record([ev("retraction", retracts="7", note="Not lodged after all")])
    assert "seal at #7 was retracted by #8" in regledger("show", "2016-17").err


@pytest.mark.parametrize(
    ("name", "edit", "fails"),
    [
        (REPORT, lambda data: data.replace(b"1030.2", b"1030.3"), True),
        (TABLE, lambda data: data.replace(b",unknown,", b",pass,"), True),
        (WORKBOOK, forged_workbook, False),
    ],
)
def test_a_pack_that_claims_an_old_version_is_checked_or_its_files_named(pack, name, edit, fails):
    altered = repacked(pack, name, edit, sign_again=True, version="1.0.0")
    told = regledger("verify", altered, "--checkpoint", "kept.json", "--format", "json")
    assert (told.status, name in told.json["unchecked"]) == (fails, True)


def test_the_same_cells_put_differently_are_named_and_do_not_fail(pack):
    def restyled(data):
        return rezipped(data, lambda part: part.replace(b"</styleSheet>", b"</styleSheet>\n"))

    told = regledger(
        "verify", repacked(pack, WORKBOOK, restyled, sign_again=True), "--format", "json"
    )
    assert (told.status, told.json["unchecked"]) == (0, [WORKBOOK])


def test_a_pack_verifies_on_a_later_day(pack, monkeypatch):
    later = clock.now() + timedelta(400)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert regledger("verify", pack, "--format", "json").json["unchecked"] == []
    assert problems(pack) == []


def test_a_rewritten_pack_shows_only_against_a_checkpoint_or_a_key(signed):
    with Ledger("forged.db") as forged:
        forged.record([*EVENTS[:-1], ev("wacc", 2016, "7%")])
    regledger("pack", "-o", "forged.zip", "--db", "forged.db")
    assert problems("forged.zip") == []
    for known in (("--checkpoint", "kept.json"), ("--public-key", signed)):
        assert problems("forged.zip", *known)
        assert regledger("restore", "forged.zip", *known, "--db", "new.db").status == 2
    assert not Path("new.db").exists()


def forge(ledger, event, network="Test", stamp=None, by="Ann", review=None):
    """As a role that may only insert could."""
    head = ledger.store.head(network)
    told = {"network": network, "position": head.position + 1, "recorded_at": None, "hash": None}
    links = chained([event.model_copy(update=told)], head, stamp or clock.now(), by, review)
    with ledger.store.database.writing() as connection:
        ledger.store.copy_in(connection, links)


@pytest.mark.parametrize("twin", ["TEST", "test"])
def test_a_twin_of_a_network_fails_and_answers_nothing(signed, ledger, twin):
    forge(ledger, ledger.snapshot().event(1), twin)
    for only in ((), ("--network", "Test")):
        assert "spellings of one name" in problems(*only, "--checkpoint", "kept.json")[0][1]
    assert regledger("show", "2016-17", "--network", "Test").status == 2


@pytest.mark.parametrize("network", ["Test", "Another"])
def test_an_event_stamped_before_a_checkpoint_that_did_not_see_it_fails(
    ledger, monkeypatch, network
):
    long_ago = clock.now() - timedelta(2000)
    with monkeypatch.context() as patch:
        patch.setattr(clock, "now", lambda: long_ago)
        ledger.record(EVENTS)
    regledger("checkpoint", "-o", "kept.json")
    forge(ledger, ledger.snapshot().event(6), network, long_ago + timedelta(1))
    assert problems() == []
    assert "did not see it" in problems("--checkpoint", "kept.json")[0][1]


def test_a_clock_that_ran_fast_is_pointed_out_by_every_later_write(ledger, monkeypatch):
    ahead = clock.now() + timedelta(3650)
    with monkeypatch.context() as patch:
        patch.setattr(clock, "now", lambda: ahead)
        ledger.record(EVENTS[:-1])
    assert "clock-ahead" in codes(ledger.record(EVENTS[-1:]))
    assert "clock-ahead" in codes(ledger.view(recorded_by_date=clock.now()).show("2016-17"))
    assert "in the future" in regledger("verify", "--format", "json").json["warnings"][0]


@pytest.mark.parametrize(("reviewer", "told"), [(None, "without review"), ("ANN", "who submitted")])
def test_an_event_with_no_second_person_fails_under_the_policy(ledger, reviewer, told):
    ledger.record([*EVENTS, ev("review_policy", required="yes")])
    forge(ledger, ledger.snapshot().event(6), review=reviewer and Review(reviewer, clock.now()))
    ((position, problem),) = problems()
    assert (position, told in problem) == (8, True)


@pytest.mark.parametrize(
    ("statement", "told"),
    [
        ("DELETE FROM regledger_documents", "is missing"),
        ("UPDATE regledger_documents SET content = 'Forged'", "was altered"),
    ],
)
def test_a_document_that_is_altered_or_missing_fails(ledger, statement, told):
    Path("letter.pdf").write_bytes(b"A made-up letter")
    ledger.record(EVENTS, attach=["letter.pdf"])
    tamper("regledger.db", statement)
    assert [(at, told in problem) for at, problem in problems()] == [(1, True)]
    digest = hashlib.sha256(b"A made-up letter").hexdigest()
    assert regledger("document", digest, "-o", "out.pdf").status == 2


def test_what_verify_cannot_detect(signed, ledger):
    forge(ledger, ledger.snapshot().event(6), by="Someone who was not there")
    regledger("token", "create", "Pat", "--role", "reports")
    tamper("regledger.db", "UPDATE regledger_tokens SET role = 'recorder'")
    assert problems("--checkpoint", "kept.json") == []

import hashlib
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ledger.progress import silent
from ledger.store.chain import chained
from ledger.years import Year
from replay import Ledger
from replay.evidence import checkpoint
from replay.evidence.seal import seal_for
from tests.support import ROOT, ev, regledger, tamper, two_years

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


def repacked(pack, name, edit, *, sign_again=False):
    with zipfile.ZipFile(pack) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    files[name] = edit(files.get(name, b""))
    if sign_again:
        old = json.loads(files["checkpoint.json"])
        digests = {each: hashlib.sha256(files[each]).hexdigest() for each in old["files"]}
        files["checkpoint.json"] = checkpoint.sign(
            old["heads"], digests, checkpoint.load_key(None)
        ).text()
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

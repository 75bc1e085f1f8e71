import contextlib
import ctypes
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

from ledger.events import EVENT_TYPES
from ledger.store import database
from tests.support import (
    COMMAND,
    ENVIRONMENT,
    ev,
    free_port,
    in_a_process,
    needs,
    regledger,
    tamper,
)

RECORD = (
    "record",
    "wacc",
    "--year",
    "2016-17",
    "--value",
    "6%",
    "--source",
    "S",
    "--network",
    "Test",
)


@pytest.fixture
def small(ledger):
    ledger.record([ev("wacc", 2015, "5%")])
    ledger.close()
    return Path("regledger.db")


def refused(outcome, told):
    return outcome.status == 2 and told in outcome.err


@pytest.mark.slow
def test_a_killed_write_or_a_full_disk_leaves_all_or_nothing():
    needs(hasattr(os, "fork"), "fork")
    command = [sys.executable, "-m", "tests.ledger.killing", "16"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "killed: none" in done.stdout
    assert "full: none" in done.stdout


def test_a_locked_ledger(small, monkeypatch):
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.05)
    with contextlib.closing(sqlite3.connect(small)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert refused(regledger(*RECORD), "is locked by another program")


def test_a_foreign_file_is_left_alone():
    with contextlib.closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE recipes (name)")
    Path("notes.txt").write_text("Not a database. " * 50)
    for name, told in (("other.db", "not a regledger ledger"), ("notes.txt", "not a ledger")):
        before = Path(name).read_bytes()
        assert refused(regledger(*RECORD, "--db", name), told)
        assert Path(name).read_bytes() == before


def test_a_damaged_ledger(small):
    small.write_bytes(small.read_bytes()[:4096] + b"\xff" * 60_000)
    assert refused(regledger("show", "2015-16"), "is damaged")


def test_a_newer_format(small):
    tamper(small, "UPDATE regledger_meta SET value = '4' WHERE key = 'format'")
    assert refused(regledger("show", "2015-16"), "Install a newer regledger")


def without_roots_rights():
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(24, 1)  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE


@pytest.mark.slow
def test_an_auditor_can_question_a_copy_in_a_read_only_folder(small):
    needs(os.name == "posix", "POSIX permissions")
    folder = Path("archive")
    folder.mkdir()
    copy = Path(shutil.copy(small, folder))
    copy.chmod(0o444)
    folder.chmod(0o555)
    asked = [
        in_a_process(*each, "--db", copy, preexec_fn=without_roots_rights)
        for each in (["verify"], ["log"], RECORD)
    ]
    folder.chmod(0o755)
    assert [each.status for each in asked] == [0, 0, 2]
    assert "WACC for 2015-16" in asked[1].out
    assert "is read-only" in asked[2].err


def test_a_postgresql_that_is_not_there_keeps_its_password():
    outcome = regledger(
        "show", "2015-16", "--db", f"postgresql://u:hunter2@127.0.0.1:{free_port()}/x"
    )
    assert refused(outcome, "cannot be reached")
    assert "hunter2" not in outcome.err


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"value":"5"', b'"value":"9"'), (b"2015-16", b"2x15-16"), (b"00+10:00", b"00.10000")],
)
def test_no_answer_is_worked_from_a_damaged_event(ledger, old, new):
    ledger.record(
        [ev("wacc", 2015, "5%"), ev("x_factor", 2030, "1%", known_at="2011-01-01T01:01:01.5")]
    )
    ledger.close()
    path = Path("regledger.db")
    path.write_bytes(path.read_bytes().replace(old, new))
    for command in (["explain", "wacc", "2015-16"], ["log"]):
        assert refused(regledger(*command), "of Test is damaged")


@pytest.mark.slow
def test_output_that_cannot_be_written_does_not_deny_a_recording(small):
    needs(Path("/dev/full").exists(), "/dev/full")
    with Path("/dev/full").open("w") as full:
        statuses = [
            subprocess.call([*COMMAND, *each], env=ENVIRONMENT, stdout=full)
            for each in (RECORD, ["log"])
        ]
    assert statuses == [0, 2]


def test_a_windows_share_is_given_to_sqlite_as_a_path(small):
    assert (
        database.sqlite_uri(PureWindowsPath(r"\\server\share\a b.db"))
        == "file:////server/share/a%20b.db"
    )
    assert database.sqlite_uri(PureWindowsPath(r"C:\a.db")) == "file:///C:/a.db"
    # SQLite takes that form, which here names a local file.
    assert regledger("verify", "--db", f"/{small.absolute().as_posix()}").status == 0


def test_a_list_of_postgresql_settings_makes_no_file():
    outcome = regledger(*RECORD, "--db", "host=localhost dbname=ledger password=secret")
    assert refused(outcome, "Write it as a URL")
    assert ("secret" in outcome.err, list(Path().iterdir())) == (False, [])


def test_an_event_from_a_later_version_is_no_finding_of_tampering(ledger, monkeypatch):
    ledger.record([ev("wacc", 2015, "5%")])
    monkeypatch.delitem(EVENT_TYPES, "wacc")
    assert refused(regledger("verify"), "Install a newer regledger")

"""Each stored format opens, and an upgrade is done whole or not at all."""

import contextlib
import gzip
import json
import os
import shutil
import signal
import sqlite3
from pathlib import Path

import pytest
import sqlalchemy as sa

from replay import Ledger
from tests.ledger.test_faults import without_roots_rights
from tests.release.test_promises import FORMAT_1, holds
from tests.support import ev, in_a_process, needs, regledger


def stored(number):
    """A copy of the ledger that a release wrote in that format, and its folder."""
    folder = Path(__file__).with_name(f"format-{number}")
    if number == 1:
        return shutil.copy(folder / "ledger.db", "old.db"), folder
    Path("old.db").write_bytes(gzip.decompress((folder / "ledger.db.gz").read_bytes()))
    return "old.db", folder


def state(db):
    with contextlib.closing(sqlite3.connect(db)) as connection:
        (version,) = connection.execute("SELECT value FROM regledger_meta WHERE key = 'format'")
        columns = connection.execute(
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
        ).fetchall()
        lines = connection.execute("SELECT state FROM regledger_events ORDER BY id").fetchall()
    return version[0], set(columns), lines


def test_format_1_is_read_as_it_is_even_in_a_read_only_folder():
    needs(os.name == "posix", "POSIX permissions")
    (folder := Path("archive")).mkdir()
    old = Path(shutil.copy(FORMAT_1 / "ledger.db", folder))
    old.chmod(0o444)
    folder.chmod(0o555)
    asked = [
        in_a_process(*each, "--db", old, preexec_fn=without_roots_rights)
        for each in (["verify"], ["token", "list"])
    ]
    folder.chmod(0o755)
    assert [each.status for each in asked] == [0, 0]
    assert old.read_bytes() == (FORMAT_1 / "ledger.db").read_bytes()


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(
    "after",
    ["ALTER TABLE", "CREATE TABLE", "UPDATE regledger_meta", "INSERT INTO regledger_events", None],
)
def test_the_first_write_upgrades_it_and_a_kill_leaves_it_as_it_was(number, after):
    needs(hasattr(os, "fork"), "fork")
    _, newest_columns, _ = state(stored(3)[0])
    old, folder = stored(number)
    before = state(old)
    if (child := os.fork()) == 0:
        try:

            @sa.event.listens_for(sa.Engine, "after_cursor_execute")
            def kill(connection, cursor, statement, *_):
                if after and statement.strip().startswith(after):
                    os.kill(os.getpid(), signal.SIGKILL)

            Ledger(old).record([ev("real_wacc", 2030, "3%", network="Made-up")])
        finally:
            os._exit(0)
    assert os.WIFSIGNALED(os.waitpid(child, 0)[1]) == bool(after)
    assert regledger("verify", "--db", old, "--checkpoint", folder / "checkpoint.json").status == 0
    version, columns, lines = now = state(old)
    if after:
        assert now == before
    else:
        assert (version, columns, lines[:-1]) == ("3", newest_columns, before[2])


@pytest.mark.parametrize("number", [2, 3])
def test_a_ledger_opens_verifies_gives_the_same_figures_and_takes_events(number):
    old, folder = stored(number)
    asked = "--db", old, "--format", "json"
    verify = "verify", *asked, "--checkpoint", folder / "checkpoint.json"
    verified = regledger(*verify)
    assert (verified.status, verified.json["seals"]) == (0, 2)
    for question, then in json.loads((folder / "expected.json").read_text("utf-8")).items():
        assert holds(regledger(*json.loads(question), *asked).json, then), question
    with Ledger(old) as ledger:
        assert ledger.record([ev("wacc", 2030, "5%", network="Made-up")]).json()["recorded"] == 1
    assert regledger(*verify).status == 0


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_releases_pack_is_restored_to_either_store_and_takes_events(number, db):
    _, folder = stored(number)
    checked = "--db", db, "--checkpoint", folder / "checkpoint.json"
    assert regledger("restore", folder / "pack.zip", *checked).status == 0
    with Ledger(db) as ledger:
        assert ledger.record([ev("wacc", 2030, "5%", network="Made-up")]).json()["recorded"] == 1
    assert regledger("verify", *checked).status == 0


def test_a_submission_that_waited_in_format_3_can_be_approved_with_its_document():
    with Ledger(stored(3)[0]) as ledger:
        (waiting,) = ledger.submissions().json()["submissions"]
        ledger.approve(waiting["id"], recorded_by="Bo")
        event = ledger.view("Riverland").log().json()["events"][-1]
        assert (event["recorded_by"], event["reviewed_by"]) == ("Ann", "Bo")
        assert ledger.document(*event["documents"]) == b"A made-up application."

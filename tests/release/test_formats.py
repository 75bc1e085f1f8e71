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

FORMAT_2 = Path(__file__).with_name("format-2")


def state(db):
    with contextlib.closing(sqlite3.connect(db)) as connection:
        (version,) = connection.execute("SELECT value FROM regledger_meta WHERE key = 'format'")
        columns = [row[1] for row in connection.execute("PRAGMA table_info(regledger_tokens)")]
        lines = connection.execute("SELECT state FROM regledger_events ORDER BY id").fetchall()
    return version[0], "last_day" in columns, lines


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


@pytest.mark.parametrize(
    "after", ["ALTER TABLE", "UPDATE regledger_meta", "INSERT INTO regledger_events", None]
)
def test_the_first_write_upgrades_it_and_a_kill_leaves_it_as_it_was(after):
    needs(hasattr(os, "fork"), "fork")
    old = shutil.copy(FORMAT_1 / "ledger.db", "old.db")
    _, _, before = state(old)
    if (child := os.fork()) == 0:
        try:

            @sa.event.listens_for(sa.Engine, "after_cursor_execute")
            def kill(connection, cursor, statement, *_):
                if after and statement.startswith(after):
                    os.kill(os.getpid(), signal.SIGKILL)

            Ledger(old).record([ev("real_wacc", 2030, "3%", network="Energex")])
        finally:
            os._exit(0)
    assert os.WIFSIGNALED(os.waitpid(child, 0)[1]) == bool(after)
    assert (
        regledger("verify", "--db", old, "--checkpoint", FORMAT_1 / "checkpoint.json").status == 0
    )
    version, has_column, lines = state(old)
    assert (version, has_column, len(lines) - len(before)) == (
        ("1", False, 0) if after else ("3", True, 1)
    )
    assert lines[: len(before)] == before


def test_a_format_2_ledger_opens_verifies_and_gives_the_same_figures():
    Path("two.db").write_bytes(gzip.decompress((FORMAT_2 / "ledger.db.gz").read_bytes()))
    asked = "--db", "two.db", "--format", "json"
    verified = regledger("verify", *asked, "--checkpoint", FORMAT_2 / "checkpoint.json")
    assert (verified.status, verified.json["seals"]) == (0, 2)
    for question, then in json.loads((FORMAT_2 / "expected.json").read_text("utf-8")).items():
        assert holds(regledger(*json.loads(question), *asked).json, then), question

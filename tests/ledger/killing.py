"""Kill a write, or cap its file, at seeded points: python -m tests.ledger.killing 200

The writes take turns: an import with a document, the same as a submission, and its approval.
"""

import hashlib
import os
import random
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from ledger.errors import NotFound
from replay import Ledger, Unavailable
from replay.evidence import audit
from tests.support import ev, write_csv

EVENTS = 600
LETTER = random.Random(1).randbytes(300_000)


class Held(NamedTuple):
    events: int
    has_letter: bool
    submissions: tuple[str, ...]


class Write(NamedTuple):
    do: Callable
    before: Held
    after: Held


def load(ledger):
    ledger.import_files(["events.csv"], attach=["letter.pdf"], recorded_by="Ann")


def approve(ledger):
    ledger.approve(ledger.submissions().json()["submissions"][0]["id"], recorded_by="Bo")


WAITING = Held(2, has_letter=True, submissions=("waiting",))
WRITES = {
    "import": Write(load, Held(1, False, ()), Held(1 + EVENTS, True, ())),  # noqa: FBT003
    "submission": Write(load, Held(2, False, ()), WAITING),  # noqa: FBT003
    "approval": Write(approve, WAITING, Held(2 + EVENTS, True, ("approved",))),  # noqa: FBT003
}


def held(db):
    with Ledger(db) as ledger:
        assert audit.verify_ledger(ledger).status == 0
        try:
            has_letter = ledger.document(hashlib.sha256(LETTER).hexdigest()) == LETTER
        except NotFound:
            has_letter = False
        states = [each["state"] for each in ledger.submissions(every=True).json()["submissions"]]
        return Held(ledger.snapshot().head.position, has_letter, tuple(states))


def writer(db, write, size_limit):
    """A child that says 'w' when it starts to write, 'c' as it commits, and 'a' to acknowledge."""
    listen, tell = os.pipe()
    if child := os.fork():
        os.close(tell)
        return child, listen
    try:
        if size_limit:
            resource.setrlimit(resource.RLIMIT_FSIZE, (size_limit, size_limit))
        with Ledger(db) as ledger:
            ledger.names()
            writing = ledger.store.database.writing
            ledger.store.database.writing = lambda: os.write(tell, b"w") and writing()
            sa.event.listen(sa.Engine, "commit", lambda _: os.write(tell, b"c"))
            try:
                write.do(ledger)
            except Unavailable as refusal:
                os.write(tell, b"f" if "disk is full" in str(refusal) else b"?")
            else:
                os.write(tell, b"a")
    finally:
        os._exit(0)


def trial(name, cue=b"", delay=None, size_limit=None):
    db, write = shutil.copy(f"before-{name}.db", "trial.db"), WRITES[name]
    child, pipe = writer(db, write, size_limit)
    said, heard = b"", {}
    while mark := os.read(pipe, 1):
        said += mark
        heard[mark] = time.perf_counter()
        if mark == cue:
            time.sleep(delay)
            os.kill(child, signal.SIGKILL)
    os.close(pipe)
    os.waitpid(child, 0)
    torn, now = Path("trial.db-journal").exists(), held(db)
    assert now in (write.before, write.after), (name, now)
    is_whole = now == write.after
    assert is_whole or b"a" not in said, "an acknowledged write was lost"
    assert not size_limit or said.endswith(b"a" if is_whole else b"f")
    return ("all" if is_whole else "none") + ", journal left" * torn, heard


def set_up():
    write_csv("events.csv", [ev("incentive", 2015, "$1", name=str(n)) for n in range(EVENTS)])
    Path("letter.pdf").write_bytes(LETTER)
    steps = {
        "import": lambda ledger: ledger.record([ev("wacc", 2015, "5%")]),
        "submission": lambda ledger: ledger.record([ev("review_policy", required="yes")]),
        "approval": load,
    }
    for name, leads_to_it in steps.items():
        with Ledger("growing.db") as ledger:
            leads_to_it(ledger)
        shutil.copy("growing.db", f"before-{name}.db")


def run(points):
    chance, outcomes = random.Random(2016), Counter()
    set_up()
    for turn, name in enumerate(WRITES):
        _, heard = trial(name)
        sizes = [Path(each).stat().st_size for each in (f"before-{name}.db", "trial.db")]
        for point in range(turn, points, len(WRITES)):
            # Half fall anywhere in the write, and half around the commit, which is far shorter.
            cue = b"wc"[point % 2 :][:1]
            delay = chance.uniform(0, 1.2 * (heard[b"a"] - heard[cue]))
            outcomes[f"{name}, killed: {trial(name, cue, delay)[0]}"] += 1
        for _ in range(turn, points // 4, len(WRITES)):
            outcomes[f"{name}, full: {trial(name, size_limit=chance.randrange(*sizes))[0]}"] += 1
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for outcome, times in sorted(run(int(sys.argv[1])).items()):
            print(times, outcome)

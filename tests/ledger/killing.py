"""Kill the importer, or cap its file, at seeded points: python -m tests.ledger.killing 200"""

import os
import random
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import sqlalchemy as sa

from replay import Ledger, Unavailable
from replay.evidence import audit
from tests.support import ev, write_csv

EVENTS = 600


def importer(db, file, size_limit):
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
                ledger.import_files([file])
            except Unavailable as refusal:
                os.write(tell, b"f" if "disk is full" in str(refusal) else b"?")
            else:
                os.write(tell, b"a")
    finally:
        os._exit(0)


def trial(folder, cue=b"", delay=None, size_limit=None):
    db = shutil.copy(folder / "before.db", folder / "trial.db")
    child, pipe = importer(db, folder / "events.csv", size_limit)
    said, heard = b"", {}
    while mark := os.read(pipe, 1):
        said += mark
        heard[mark] = time.perf_counter()
        if mark == cue:
            time.sleep(delay)
            os.kill(child, signal.SIGKILL)
    os.close(pipe)
    os.waitpid(child, 0)
    torn = (folder / "trial.db-journal").exists()
    with Ledger(db) as ledger:
        assert audit.verify_ledger(ledger).status == 0
        added = ledger.snapshot().head.position - 1
    assert added in (0, EVENTS)
    assert added or b"a" not in said, "an acknowledged import was lost"
    assert not size_limit or said.endswith(b"a" if added else b"f")
    return ("all" if added else "none") + ", journal left" * torn, heard


def run(points):
    chance, outcomes = random.Random(2016), Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_csv(
            folder / "events.csv", [ev("incentive", 2015, "$1", name=str(n)) for n in range(EVENTS)]
        )
        with Ledger(folder / "before.db") as ledger:
            ledger.record([ev("wacc", 2015, "5%")])
        _, heard = trial(folder)
        sizes = [(folder / each).stat().st_size for each in ("before.db", "trial.db")]
        for point in range(points):
            # Half fall anywhere in the write, and half around the commit, which is far shorter.
            cue = b"wc"[point % 2 :][:1]
            delay = chance.uniform(0, 1.2 * (heard[b"a"] - heard[cue]))
            outcomes["killed: " + trial(folder, cue, delay)[0]] += 1
        for _ in range(points // 4):
            outcomes["full: " + trial(folder, size_limit=chance.randrange(*sizes))[0]] += 1
    return outcomes


if __name__ == "__main__":
    print(dict(sorted(run(int(sys.argv[1])).items())))

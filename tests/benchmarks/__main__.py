"""Every speed target, as a ratio to its baseline within one run: python -m tests.benchmarks

Give --quick for a tenth of the sizes. It is not part of the tests, and needs LibreOffice.
"""

import http.client
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from replay import Ledger, examples
from tests import libreoffice
from tests.benchmarks import baselines, data
from tests.support import COMMAND, ENVIRONMENT, ROOT, free_port, listening, serving

SCALE = 10 if "--quick" in sys.argv else 1
LARGE, HUGE, CUSTOMERS = 100_000 // SCALE, 1_000_000 // SCALE, 1_400_000 // SCALE
YEAR_QUERY = "/v1/networks/Energex/years/2016-17"
# A child inherits its parent's peak memory, so a small process stands between.
PEAK = (
    "import os, subprocess, sys; child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, "
    "stderr=subprocess.DEVNULL); _, status, use = os.wait4(child.pid, 0); "
    "print(os.waitstatus_to_exitcode(status), use.ru_maxrss // 1024)"
)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turn(*works, rounds=5):
    """The median of each, run by turns so that a busy moment falls on all alike."""
    return [
        median(times)
        for times in zip(*([seconds(w) for w in works] for _ in range(rounds)), strict=True)
    ]


def command(*arguments):
    """Run regledger afresh, and return its peak memory in MB."""
    line = [sys.executable, "-S", "-c", PEAK, *COMMAND, *map(str, arguments)]
    status, megabytes = subprocess.check_output(line, env=ENVIRONMENT).split()
    assert status in (b"0", b"1"), arguments
    return int(megabytes)


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def report(work, baseline, ours, theirs, most):
    ratio = ours / theirs
    verdict = "met" if ratio <= most else "MISSED"
    row(work, baseline, f"{ours:.3g} s", f"{theirs:.3g} s", f"{ratio:.3g}", f"{most:g}", verdict)


def memory(work, megabytes, most):
    verdict = "met" if megabytes < most else "MISSED"
    row(f"{work}: peak memory", "", f"{megabytes} MB", "", "", f"{most} MB", verdict)


def fresh(name):
    Path(name).unlink(missing_ok=True)
    return name


def storing():
    file = data.write_events(Path("large.csv"), LARGE)

    def ours():
        with Ledger(fresh("large.db")) as ledger:
            ledger.import_files([file])

    times = in_turn(ours, lambda: baselines.bare_import(file, fresh("bare.db")), rounds=3)
    report(f"import {LARGE:,}", "pydantic + `sqlite3`", *times, 4)
    library = baselines.default_repository("large.db", "library.db")
    with Ledger("large.db") as ledger:
        replay, bare, default = in_turn(
            lambda: sum(1 for _ in ledger.store.replay("Bulk")),
            lambda: baselines.bare_replay("large.db"),
            library,
        )
    report(f"replay {LARGE:,}", "default repository", replay, default, 0.25)
    report(f"replay {LARGE:,}", "`sqlite3` + `json.loads`", replay, bare, 3)


def asking():
    with Ledger("example.db") as ledger:
        ledger.import_files([examples.FOLDER / name for name in examples.ENERGEX])
        Path("example.xlsx").write_bytes(ledger.view().workbook("2016-17"))
    with Ledger(shutil.copy("example.db", "crowded.db")) as ledger:
        ledger.import_files([data.write_events(Path("other.csv"), LARGE, "Energex", 2017)])

    def recalculate():
        subprocess.run(
            libreoffice.command(Path.cwd(), "xlsx", ["example.xlsx"]),
            check=True,
            capture_output=True,
        )

    recalculate()  # its first start makes a profile
    shows = [
        lambda db=db: command("show", "2016-17", "--db", db) for db in ("example.db", "crowded.db")
    ]
    cold, crowded, office = in_turn(*shows, recalculate, rounds=7)
    report("cold `show`", "LibreOffice", cold, office, 1)
    with Ledger("example.db") as ledger:
        days = (date(2016, 4, 29) + timedelta(n) for n in range(201))
        (warm,) = in_turn(lambda: ledger.view(as_at=next(days)).show("2016-17").json(), rounds=201)
    report("warm question, new as-at", "LibreOffice", warm, office, 0.01)
    report(f"cold `show`, {LARGE:,} added", "without them", crowded, cold, 1.5)


def requests(address, count=2000):
    connection = http.client.HTTPConnection(address.removeprefix("http://"))
    for _ in range(count):
        connection.request("GET", YEAR_QUERY)
        reply = connection.getresponse()
        content = reply.read()
        assert reply.status == 200
    connection.close()
    return content


def sharing():
    with serving("example.db") as ours:
        Path("answer.json").write_bytes(requests(ours, 1))
        port = free_port()
        bare = [
            sys.executable,
            "-m",
            "uvicorn",
            "--factory",
            "tests.benchmarks.baselines:bare_server",
        ]
        with listening([*bare, "--port", str(port), "--log-level", "warning"], port) as theirs:
            times = in_turn(lambda: requests(ours), lambda: requests(theirs))
    report("2,000 warm year queries", "bare FastAPI route", *times, 2)


def classifying():
    file, peaks = data.write_customers(Path("customers.csv"), CUSTOMERS), []
    asked = (
        "classify",
        file,
        "2016-17",
        "-o",
        "misfits.csv",
        "--format",
        "json",
        "--db",
        "example.db",
    )
    times = in_turn(
        lambda: peaks.append(command(*asked)), lambda: baselines.bare_csv(file), rounds=3
    )
    report(f"`classify` {CUSTOMERS:,}", "`csv.reader`", *times, 10)
    memory("`classify`", max(peaks), 500)


def regulators_workbooks():
    """Skipped where they are not at hand."""
    for path in sorted((ROOT.parent / "shared/cases/aer-2024-25").glob("*.xlsx")):

        def ours(path=path):
            with Ledger(fresh("report.db")) as ledger:
                ledger.import_files([path], known_at="2024-05-17")

        times = in_turn(ours, lambda path=path: baselines.bare_workbook(path))
        report(f"import the AER's {path.stem} workbook", "openpyxl, read-only", *times, 3)


def growing():
    files, peaks = {"large": "large.csv", "huge": data.write_events(Path("huge.csv"), HUGE)}, {}

    def run(verb, size):
        arguments = (
            (files[size], "--db", fresh(f"{size}.db"))
            if verb == "import"
            else ("--db", f"{size}.db")
        )
        peaks[verb, size] = command(verb, *arguments)

    for verb in ("import", "verify"):
        times = in_turn(*(lambda v=verb, s=size: run(v, s) for size in ("huge", "large")), rounds=3)
        report(f"`{verb}` {HUGE:,}", f"the same at {LARGE:,}", *times, 12)
    memory(f"`verify` {HUGE:,}", peaks["verify", "huge"], 300)
    print(f"\n`import` {HUGE:,} peaks at {peaks['import', 'huge']:,} MB.")


if __name__ == "__main__":
    row("work", "baseline", "ours", "theirs", "ratio", "at most", "target")
    row(*["---"] * 7)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in (regulators_workbooks, storing, asking, sharing, classifying, growing):
            part()

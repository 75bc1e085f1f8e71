"""Every speed target, as a ratio to its baseline within one run: python -m tests.benchmarks

Give --quick for a tenth of the sizes. Name parts, such as real_size, to run only those.
It is not part of the tests, and needs LibreOffice. REGLEDGER_TEST_POSTGRESQL adds PostgreSQL.
"""

import http.client
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from replay import Ledger, examples
from tests import costly, libreoffice
from tests.benchmarks import baselines, data
from tests.support import (
    COMMAND,
    ENVIRONMENT,
    ROOT,
    ev,
    free_port,
    listening,
    new_database,
    serving,
    write_csv,
)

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


def command(*arguments, may_refuse=False):
    """Run regledger afresh, and return its peak memory in MB."""
    line = [sys.executable, "-S", "-c", PEAK, *COMMAND, *map(str, arguments)]
    status, megabytes = subprocess.check_output(line, env=ENVIRONMENT).split()
    assert status in (b"0", b"1") or (may_refuse and status == b"2"), arguments
    return int(megabytes)


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def report(work, baseline, ours, theirs, most=None):
    ratio = ours / theirs
    target = (f"{most:g}", "met" if ratio <= most else "MISSED") if most else ("", "")
    row(work, baseline, f"{ours:.3g} s", f"{theirs:.3g} s", f"{ratio:.3g}", *target)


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
    report(f"import {LARGE:,}", "pydantic + `sqlite3`", *times, 2.5)


def example(db="example.db"):
    with Ledger(db) as ledger:
        ledger.import_files([examples.FOLDER / "energex.csv"])
    return db


def asking():
    with Ledger(fresh("whole.db")) as ledger:
        ledger.import_files([examples.FOLDER / name for name in examples.ENERGEX])
        Path("example.xlsx").write_bytes(ledger.view().workbook("2016-17"))

    def recalculate():
        subprocess.run(
            libreoffice.command(Path.cwd(), "xlsx", ["example.xlsx"]),
            check=True,
            capture_output=True,
        )

    recalculate()  # its first start makes a profile
    cold, office = in_turn(lambda: command("show", "2016-17", "--db", "whole.db"), recalculate)
    report("cold `show`", "LibreOffice", cold, office, 1)
    with Ledger("whole.db") as ledger:
        days = (date(2016, 4, 29) + timedelta(n) for n in range(201))
        (warm,) = in_turn(lambda: ledger.view(as_at=next(days)).show("2016-17").json(), rounds=201)
    report("warm question, new as-at", "LibreOffice", warm, office, 1 / 500)


REAL_QUESTIONS = {
    "`show`": ("show 2024-25", 3),
    "`history duos.opening`": ("history duos.opening 2024-25", 4),
    "`diff` across a year's actuals": ("diff 2024-25 --from 2024-10-01 --to 2024-11-30", 4),
    "`import --dry-run` of one old WACC": ("import wacc.csv --dry-run", 4),
    "`workbook`": ("workbook 2024-25 -o real.xlsx", 10),
}


def real_questions(where, db, small, tariffs, rounds):
    command("import", data.write_real_size(Path("real.csv"), tariffs // SCALE), "--db", db)
    write_csv("wacc.csv", [ev("wacc", 2016, "5.5%", known_at="2025-12-01")])
    asked = [(*line.split(), "--db", db) for line, _ in REAL_QUESTIONS.values()]
    asked.append(("show", "2016-17", "--db", example(small)))
    *times, unit = in_turn(*(partial(command, *each) for each in asked), rounds=rounds)
    for (name, (_, most)), taken in zip(REAL_QUESTIONS.items(), times, strict=True):
        report(f"{name}, {where}", "cold `show` of Energex", taken, unit, most * (db == "real.db"))


def real_size():
    real_questions("real size", "real.db", "example.db", 240, rounds=5)


def across_the_years():
    db = "--db", fresh("years.db")
    command("import", data.write_real_size(Path("real.csv"), 240 // SCALE), *db)
    lines = "show 2024-25", "years", "solve 2024-25 -o solved.csv"
    show, years, solve = in_turn(*(partial(command, *line.split(), *db) for line in lines))
    report("`years`, real size", "cold `show`, real size", years, show, 2)
    report("`solve`, real size", "cold `show`, real size", solve, show, 3)


def ten_times():
    real_questions("ten times the tariffs", "tenfold.db", "example.db", 2400, rounds=1)


def on_postgresql():
    if server := os.environ.get("REGLEDGER_TEST_POSTGRESQL"):
        with new_database(server) as db, new_database(server) as small:
            real_questions("real size, PostgreSQL", db, small, 240, rounds=3)


def requests(address, queries):
    connection = http.client.HTTPConnection(address.removeprefix("http://"))
    for query in queries:
        connection.request("GET", YEAR_QUERY + query)
        reply = connection.getresponse()
        content = reply.read()
        assert reply.status == 200
    connection.close()
    return content


def crowd(address, days, clients=8, each=50):
    """Every question has an as-at date of its own, so no answer can be repeated."""
    queries = [[f"?as_at={next(days)}" for _ in range(each)] for _ in range(clients)]
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(partial(requests, address), queries))


def sharing():
    with serving(example()) as ours:
        Path("answer.json").write_bytes(requests(ours, [""]))
        port = free_port()
        bare = [
            sys.executable,
            "-m",
            "uvicorn",
            "--factory",
            "tests.benchmarks.baselines:bare_server",
        ]
        with listening([*bare, "--port", str(port), "--log-level", "warning"], port) as theirs:
            again = in_turn(*(partial(requests, each, [""] * 2000) for each in (ours, theirs)))
            days = (date(2016, 4, 29) + timedelta(n) for n in count())
            afresh = in_turn(*(partial(crowd, each, days) for each in (ours, theirs)), rounds=3)
    report("2,000 repeated HTTP questions", "bare FastAPI route", *again, 2)
    report("400 uncached HTTP questions, 8 clients", "bare FastAPI route", *afresh)


def classifying():
    with Ledger("rules.db") as ledger:
        ledger.import_files([examples.FOLDER / name for name in examples.ENERGEX])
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
        "rules.db",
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
    file = data.write_events(Path("huge.csv"), HUGE)
    memory(f"`import` {HUGE:,}", command("import", file, "--db", "huge.db"), 500)
    memory(f"`verify` {HUGE:,}", command("verify", "--db", "huge.db"), 300)


def small_files():
    for make in costly.EVERY:
        arguments, peaks = make(), []

        def ours(arguments=arguments, peaks=peaks):
            peaks.append(command("import", *arguments, "--db", fresh("costly.db"), may_refuse=True))

        cold = partial(command, "show", "2016-17", "--db", example())
        work = f"`import`: {make.__name__.replace('_', ' ')}"
        report(work, "cold `show` of Energex", *in_turn(ours, cold, rounds=3), 15)
        memory(work, max(peaks), 1000)


PARTS = (
    *(real_size, across_the_years, ten_times, on_postgresql, asking, sharing),
    *(regulators_workbooks, small_files, storing, growing, classifying),
)

if __name__ == "__main__":
    row("work", "baseline", "ours", "theirs", "ratio", "at most", "target")
    row(*["---"] * 7)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in [each for each in PARTS if each.__name__ in sys.argv] or PARTS:
            part()

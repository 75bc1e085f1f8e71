"""Every speed target, as a ratio to its baseline within one run: python -m tests.benchmarks

Give --quick for a tenth of the sizes. Name parts, such as real_size, to run only those.
It is not part of the tests, and needs git, for release 1.1.0.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import cache, partial
from itertools import count
from pathlib import Path
from statistics import median

import httpx

from replay import Ledger, examples
from tests import costly
from tests.benchmarks import baselines, data
from tests.support import (
    COMMAND,
    ENVIRONMENT,
    ROOT,
    ev,
    free_port,
    hidden_fields,
    listening,
    sign_in,
    write_csv,
)

SCALE = 10 if "--quick" in sys.argv else 1
LARGE, HUGE, CUSTOMERS = 100_000 // SCALE, 1_000_000 // SCALE, 1_400_000 // SCALE
REAL_YEAR, RELEASE_1_1, COPIES = "/networks/Test/years/2024-25", "06364ad", count()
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


def command(*arguments, may_refuse=False, env=ENVIRONMENT):
    """Run regledger afresh, and return its peak memory in MB."""
    line = [sys.executable, "-S", "-c", PEAK, *COMMAND, *map(str, arguments)]
    status, megabytes = subprocess.check_output(line, env=env).split()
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


@cache
def release_1_1():
    """The environment in which the command is that release's."""
    source = subprocess.check_output(["git", "-C", ROOT, "archive", "--format=zip", RELEASE_1_1])
    zipfile.ZipFile(io.BytesIO(source)).extractall("1.1.0")
    return ENVIRONMENT | {"PYTHONPATH": str(Path("1.1.0").absolute())}


def real(db, tariffs, env=ENVIRONMENT):
    file = data.write_real_size(Path("real.csv"), tariffs // SCALE)
    command("import", file, "--db", fresh(db), env=env)
    return db


@contextlib.contextmanager
def served(db, env=ENVIRONMENT):
    """A client with a recorder's token, on a server that has a copy of the ledger."""
    db, port = shutil.copy(db, f"served-{next(COPIES)}.db"), free_port()
    made = [*COMMAND, "token", "create", "Timer", "--role", "recorder", "--db", db]
    token = subprocess.run(made, env=env, capture_output=True, text=True).stdout.strip()
    with (
        listening([*COMMAND, "serve", "--db", db, "--port", str(port)], port, env) as address,
        httpx.Client(base_url=address, timeout=600, trust_env=False) as client,
    ):
        sign_in(client, token)
        client.headers["Authorization"] = f"Bearer {token}"
        client.get(f"/v1{REAL_YEAR}").raise_for_status()
        yield client


def show_after_a_write(client, rate):
    wacc = ev("wacc", 2016, f"5.{rate}%", known_at="2025-12-01")
    client.post("/v1/networks/Test/events", json=[wacc]).raise_for_status()
    return seconds(lambda: client.get(f"/v1{REAL_YEAR}").raise_for_status())


AGAINST_1_1 = {
    "cold `show`, real size": ("show 2024-25 --db real.db", 0.5),
    "`import --dry-run` of one old WACC": ("import wacc.csv --dry-run --db real.db", 0.5),
    "`workbook`": ("workbook 2024-25 -o real.xlsx --db real.db", 0.5),
    "cold `show`, small": ("show 2016-17 --db small.db", 0.75),
}


def real_size():
    old = release_1_1()
    real("real.db", 240, old)
    command("import", "1.1.0/replay/examples/energex.csv", "--db", "small.db", env=old)
    write_csv("wacc.csv", [ev("wacc", 2016, "5.5%", known_at="2025-12-01")])
    with served("real.db") as ours, served("real.db", old) as theirs:
        rounds = [[show_after_a_write(each, n) for each in (ours, theirs)] for n in range(5)]
    times = map(median, zip(*rounds, strict=True))
    report("`show` in a running server, after a write", "1.1.0", *times, 0.1)
    for work, (line, most) in AGAINST_1_1.items():
        asked = [partial(command, *line.split(), env=env) for env in (ENVIRONMENT, old)]
        report(work, "1.1.0", *in_turn(*asked, rounds=7), most)


def a_pricing_year():
    sheet = "/networks/Test/years/2025-26/worksheet"
    for size, tariffs, rounds in (("real size", 240, 3), ("ten times", 2400, 1)):
        db = real("pricing.db", tariffs)
        with served(db) as client:

            def preview(client=client):
                page = client.get(sheet)
                boxes = re.findall(r'name="([0-9]+-2)"[^>]*aria-label="Quantity', page.text)
                typed = hidden_fields(page) | dict.fromkeys(boxes, "7000")
                typed |= {"known_at": "2025-03-01", "source": "A made-up forecast"}
                return seconds(lambda: client.post(sheet, data=typed).raise_for_status())

            cold, page, statement = in_turn(
                partial(command, "show", "2024-25", "--db", db),
                lambda client=client: client.get(sheet).raise_for_status(),
                lambda db=db: command("statement", "2024-25", "-o", fresh("s.docx"), "--db", db),
                rounds=rounds,
            )
            previewed = median(preview() for _ in range(rounds))
        timed = {"the worksheet's page": page, "its preview": previewed, "`statement`": statement}
        for work, taken in timed.items():
            report(f"{work}, {size}", "cold `show`, same size", taken, cold)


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


PARTS = real_size, a_pricing_year, small_files, storing, growing, classifying

if __name__ == "__main__":
    row("work", "baseline", "ours", "theirs", "ratio", "at most", "target")
    row(*["---"] * 7)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in [each for each in PARTS if each.__name__ in sys.argv] or PARTS:
            part()

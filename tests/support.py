"""Short ways to state events, ask questions and run the command."""

import contextlib
import csv
import html
import io
import json
import os
import re
import secrets
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import httpx
import pytest
import sqlalchemy as sa

from api.cli.app import run
from ledger.cells import dates
from ledger.progress import silent
from ledger.reading.batch import Batch
from ledger.reading.text import record_row
from ledger.store.application import Store
from ledger.store.chain import Head
from replay import View, examples
from replay.recording.importer import checked_plan
from replay.timeline.snapshot import Snapshot, Stream

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "api.cli"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": ""}
EXAMPLES = examples.FOLDER


def needs(present, what):
    """Skip on a user's machine, and fail in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return present


def program(*names):
    return needs(next(filter(None, map(shutil.which, names)), None), names[0])


def year(start):
    return f"{start}-{(start + 1) % 100:02}"


def ev(kind, /, start=None, value=None, **columns):
    """An event for the year that starts in `start`. A value may carry its unit: '5 $m'."""
    record = {"type": kind, "network": "Test", "known_at": "2010-01-01", "source": "A test"}
    if start is not None:
        record["year"] = year(start)
    if value is not None:
        number, _, unit = str(value).partition(" ")
        record |= {"value": number} | ({"unit": unit} if unit else {})
    return record | columns


def period(first, last, rulebook="aer-2015", **overrides):
    return ev("determination", first, last_year=year(last), rulebook=rulebook, **overrides)


def revenue(start, value, account="duos", status="audited", **columns):
    return ev("revenue", start, value, account=account, status=status, **columns)


def payment(start, value, account="dppc", status="audited", name="Cost", **columns):
    return ev("payment", start, value, account=account, status=status, name=name, **columns)


def price(start, value, component="Usage", tariff="T", tariff_class="A", account="duos", **columns):
    which = {"account": account, "tariff_class": tariff_class, "tariff": tariff}
    return ev("price", start, value, component=component, **which, **columns)


def quantity(start, value, component="Usage", tariff="T", **columns):
    return ev("quantity", start, value, component=component, tariff=tariff, **columns)


def class_revenue(start, prior, proposed, tariff_class="A", **columns):
    return [
        ev("class_revenue", start, value, tariff_class=tariff_class, prices=prices, **columns)
        for prices, value in (("prior", prior), ("proposed", proposed))
    ]


def two_years(rulebook="aer-2015", **overrides):
    """2016-17's annual revenue is 1000 x 1.02 x 1.01 = $1,030.20."""
    return [
        period(2015, 2019, rulebook, **overrides),
        ev("annual_revenue", 2015, "$1000"),
        ev("cpi_change", 2016, "2%"),
        ev("x_factor", 2016, "-1%"),
    ]


def knowing(events, as_at=None):
    """A view of these events that needs no database."""
    batch = Batch()
    batch.extend(record_row("The test", number, each) for number, each in enumerate(events, 1))
    stream = Stream(Store("never-opened.db"), "Test", Head())
    plan = checked_plan(Snapshot(stream), batch.drafts.of("test"), batch)
    batch.refuse_if_faulty()
    moment = as_at and dates.as_at(as_at)
    return View(Snapshot(stream, moment, what_if=plan.what_if), silent)


def explained(events, name, start, as_at=None):
    view = events if isinstance(events, View) else knowing(events, as_at)
    return view.explain(name, year(start)).json()


def figure(events, name, start, as_at=None):
    value = explained(events, name, start, as_at)["value"]
    return None if value is None else Decimal(value)


def checks(events, start, as_at=None):
    return knowing(events, as_at).check(year(start)).json()["checks"]


def codes(answer, kind=None):
    """Of the notices of an answer or its JSON, but for the one that marks a view of `knowing`."""
    notices = (answer if isinstance(answer, dict) else answer.json())["notices"]
    return [n["code"] for n in notices if n["code"] != "what-if" and kind in (None, n["kind"])]


def confirming(notice, **columns):
    which = {"year": notice["year"], "notice": notice["id"], "note": "It is right"}
    return ev("confirmation", **which) | columns


def near(expected, within="1e-15"):
    return pytest.approx(Decimal(expected), abs=Decimal(within))


def write_csv(path, events):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(k for each in events for k in each)))
        writer.writeheader()
        writer.writerows(events)
    return path


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def regledger(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(each) for each in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def in_a_process(*arguments, **options):
    options.setdefault("env", ENVIRONMENT)
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)


def tamper(db, *statements):
    """As someone with full control of the file could."""
    with contextlib.closing(sqlite3.connect(db)) as connection, connection:
        for trigger in ("update", "delete", "replace"):
            connection.execute(f"DROP TRIGGER IF EXISTS regledger_no_{trigger}")
        for statement in statements:
            connection.execute(statement)


@contextlib.contextmanager
def new_database(server_url, options=""):
    url, name = sa.make_url(server_url), f"regledger_test_{secrets.token_hex(6)}"
    engine = sa.create_engine(
        url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT"
    )
    with engine.connect() as server:
        server.exec_driver_sql(f"CREATE DATABASE {name} {options}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            server.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(process, port):
    address = f"http://127.0.0.1:{port}"
    for _ in range(600):
        assert process.poll() is None, "the server stopped"
        with contextlib.suppress(httpx.TransportError):
            httpx.get(f"{address}/v1/health", trust_env=False)
            break
        time.sleep(0.1)
    return address


@contextlib.contextmanager
def listening(command, port, env=ENVIRONMENT):
    process = subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL)
    try:
        yield wait_for(process, port)
    finally:
        process.terminate()
        process.wait(30)


def serving(db, *options):
    port = free_port()
    return listening([*COMMAND, "serve", "--db", str(db), "--port", str(port), *options], port)


def csrf(client, path="/sign-in"):
    return re.search(r'name="csrf" value="(\w+)"', client.get(path).text)[1]


def sign_in(client, token, root=""):
    told = {"token": token, "csrf": csrf(client, f"{root}/sign-in")}
    return client.post(f"{root}/sign-in", data=told)


def hidden_fields(reply):
    found = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', reply.text)
    return {name: html.unescape(value) for name, value in found}

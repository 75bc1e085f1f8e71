"""A library leaves the program that uses it as it found it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ENVIRONMENT, ROOT

PROGRAM = """
import gc, sys
from replay import Ledger
from tests.support import ev, payment, period, revenue

def settings():
    return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()

def refuse(*_):
    raise SystemExit("it changed its host")

before = settings()
gc.disable = gc.freeze = gc.set_threshold = sys.setrecursionlimit = refuse
events = [period(1990, 2098, "aer-2020")]
for start in range(1990, 2099):
    events += [revenue(start, "$101", "dppc"), payment(start, "$100"), ev("wacc", start, "0%")]
with Ledger("century.db") as ledger:
    ledger.record([*events, ev("published", 2098, "$109", figure="dppc.closing")])
    view = ledger.view()
    print(view.explain("dppc.closing", "2098-99").csv().splitlines()[1].split(",")[3])
    print(view.reconcile().json()["results"][0]["result"], view.workbook("2098-99")[:2])
assert settings() == before
"""


@pytest.mark.slow
def test_a_century_of_balances_needs_no_change_to_the_stack_or_the_collector():
    done = subprocess.run([sys.executable, "-c", PROGRAM], env=ENVIRONMENT, capture_output=True)
    assert (done.stdout.split(), done.stderr) == ([b"109", b"agrees", b"b'PK'"], b"")


def test_only_an_event_itself_touches_its_dict():
    sources = (
        p for top in ("ledger", "projections", "replay", "api") for p in (ROOT / top).rglob("*.py")
    )
    touching = [p for p in sources if re.search(r"__dict__|vars\(event", p.read_text("utf-8"))]
    assert touching == [ROOT / "ledger/events/base.py"]


@pytest.mark.parametrize("script", ["ledger.py", "report.py"])
def test_a_users_own_ledger_py_is_named_as_the_cause(script):
    Path("ledger.py").touch()
    Path(script).write_text("from replay import Ledger")
    done = subprocess.run([sys.executable, script], env=ENVIRONMENT, capture_output=True, text=True)
    assert "ledger.py hides regledger's own package ledger. Rename" in done.stderr.splitlines()[-1]

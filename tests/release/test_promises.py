import json
import shutil
from pathlib import Path

import pytest

from replay import Ledger
from tests.release import surface
from tests.support import ev, regledger

FORMAT_1 = Path(__file__).with_name("format-1")
CORRECTED = {
    # It does not say that nothing was brought forward to this account.
    "Energex show 2016-17": {"audited_revenue[jurisdictional]": "unknown"},
    "Made-up show 2024-25": {
        "published": "unknown",  # it records no approval to count from
        "export_charges": "not_applicable",
        "audited_figures": "not_applicable",  # its audit came after it was priced
        "closing_balance[duos]": "pass",  # over by between 0.1% and 1%
    },
}


def test_nothing_public_has_gone():
    assert sorted(surface.frozen() - surface.current()) == []


def test_everything_public_is_declared():
    assert sorted(surface.current() - surface.frozen()) == [], "run python -m tests.release.surface"


def holds(now, then):
    """Later releases may add keys, and change no value."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], each) for key, each in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.fixture(params=["the file", "the pack"])
def format_1(request):
    if request.param == "the file":
        return shutil.copy(FORMAT_1 / "ledger.db", "old.db")
    assert regledger("restore", FORMAT_1 / "pack.zip", "--db", "old.db").status == 0
    return "old.db"


def test_a_format_1_ledger_opens_verifies_and_gives_the_same_figures(format_1):
    expected = json.loads((FORMAT_1 / "expected.json").read_text("utf-8"))
    verified = regledger(
        "verify", "--db", format_1, "--checkpoint", FORMAT_1 / "checkpoint.json", "--format", "json"
    )
    assert (verified.status, verified.json["seals"]) == (0, 1)
    with Ledger(format_1) as ledger:
        for question, then in expected["answers"].items():
            network, part, year = question.split()
            view = ledger.view(network)
            now = (view.show(year) if part == "show" else view.report(part, year)).json()
            values = {name: each["value"] for name, each in now["figures"].items()}
            results = {name: each["result"] for name, each in now["checks"].items()}
            then["checks"] |= CORRECTED.get(question, {})
            for name in [each for each in then["figures"] if each.startswith("scaling.price")]:
                # Corrected to have more digits, after the same ones.
                assert values[name].startswith(then["figures"].pop(name))
            assert holds({"figures": values, "checks": results}, then), question
        stored = [
            event for name in ledger.names() for event in ledger.view(name).log().json()["events"]
        ]
        assert len(stored) == len(expected["events"])
        assert all(map(holds, stored, expected["events"]))
        assert ledger.record([ev("wacc", 2030, "5%", network="Energex")]).json()["recorded"] == 1
    assert regledger("verify", "--db", format_1).status == 0


def test_csv_columns_keep_their_places_from_the_first_release(demo):
    view = demo.view("Energex")
    explained = view.explain("tar", "2016-17").csv().splitlines()[0].split(",")
    assert explained[explained.index("source") + 1] == "network"
    feed = view.feed(0, 1).csv().splitlines()[0].split(",")
    assert [feed.index(each) for each in ("quarter", "account", "tariff", "annual_kwh")] == [
        30,
        33,
        37,
        75,
    ]

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support import (
    COMMAND,
    ENVIRONMENT,
    EXAMPLES,
    ev,
    in_a_process,
    needs,
    regledger,
    revenue,
    two_years,
    write_csv,
)

ENERGEX = ("--network", "Energex")


@pytest.mark.slow
def test_the_demo_runs_twice_and_its_next_steps_work(monkeypatch):
    monkeypatch.setenv("REGLEDGER_DB", "mine.db")
    first, second = regledger("demo"), regledger("demo")
    assert first == second
    assert "334,414" in first.out
    assert "1,502,303" in first.out
    assert [each.name for each in Path().iterdir()] == ["regledger-demo.db"]
    steps = [shlex.split(line)[1:] for line in first.out.partition("Try next:\n")[2].splitlines()]
    assert [regledger(*step).status for step in steps if step[0] != "serve"] == [3, 0, 0, 0, 0, 0]


def test_the_demo_never_writes_into_a_users_ledger():
    regledger("import", EXAMPLES / "energex.csv", "--db", "regledger-demo.db")
    before = Path("regledger-demo.db").read_bytes()
    assert regledger("demo").status == 2
    assert Path("regledger-demo.db").read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "show 2016-17",
        "check 2016-17",
        "log",
        "explain tar 2016-17",
        "reconcile",
        "verify",
        "pack -o p.zip",
        "serve",
        "token list",
    ],
)
def test_a_question_to_a_mistyped_path_creates_no_file(command):
    outcome = regledger(*command.split(), "--db", "typo.db")
    assert (outcome.status, "no ledger at typo.db" in outcome.err) == (2, True)
    assert list(Path().iterdir()) == []


def test_every_fault_is_listed_and_nothing_is_written(ledger):
    ledger.record(two_years())
    rows = [
        ev("wacc", 2015, "5%"),
        ev("wac", 2015, "5%"),
        ev("wacc", 2016, "5"),
        ev("wacc", 2017, "NaN %"),
    ]
    rows += [
        ev("wacc", None, "5%", year="2020-23"),
        ev("wacc", 2015, "6%"),
        ev("wacc", 2018, "5%", known_at="2098-01-01"),
    ]
    outcome = regledger("import", write_csv("bad.csv", rows))
    places = re.findall(r"bad.csv, row (\d), column (\w+)", outcome.err)
    assert places == list(
        zip("345678", ["type", "unit", "value", "year", "value", "known_at"], strict=True)
    )
    assert (outcome.status, outcome.out, ledger.snapshot().head.position) == (2, "", 4)


@pytest.mark.parametrize(
    ("command", "told"),
    [
        ("explain duos.closng 2016-17 --network Energex", "Did you mean duos.closing?"),
        ("show 2016-17 --network Energx", "Did you mean Energex?"),
        ("log --type wac --network Energex", "Did you mean wacc?"),
        ("shwo 2016-17", "show"),
        ("show 2016-17", "Say which network"),
        ("show 2017 --network Energex", "2016-17 or 2017-18"),
        ("show 2016-17 --network Energex --as-at soon", "The as-at date"),
        ("show 2016-17 --network Energex --position 9999", "no position 9999"),
        ("diff 2016-17 --network Energex --from 2016", "no position 2016"),
        ("workbook 2016-17 --network Energex -o regledger.db", "never overwritten"),
        ("workbook 2016-17 --network Energex -o no/such/folder.xlsx", "cannot be written"),
        ("verify regledger.db", "not a pack"),
        ("import nothing.csv", "cannot be read"),
        ("record wacc --network Energex --year 2016-17 --value 5 --unit", "--unit has no value"),
    ],
)
def test_a_mistake_is_refused_with_the_mend(demo, command, told):
    outcome = regledger(*command.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert told in outcome.err


def test_record_takes_columns_as_options(ledger):
    common = ("--source", "A letter", "--known-at", "29/4/2016", "--format", "json")
    first = regledger(
        "record", "x_factor", "--network", "N", "--year=2016-17", "--value", "-2.09%", *common
    )
    assert first.json["recorded"] == 1
    regledger(
        "record",
        "class_revenue",
        "year=2016-17",
        "--tariff-class",
        "A",
        "prices=prior",
        "value=$5",
        "--confidential",
        *common,
    )
    x_factor, stated = ledger.view().log().json()["events"]
    assert (x_factor["value"], stated["tariff_class"], stated["confidential"]) == (
        "-2.09",
        "A",
        True,
    )


@pytest.mark.parametrize(("forecast", "status"), [("$1030", 0), ("$1031", 1), (None, 3)])
def test_check_exits_by_its_worst_result_and_show_does_not(ledger, forecast, status):
    stated = [revenue(2015, forecast, status="forecast")] if forecast else []
    ledger.record([two_years()[0], ev("annual_revenue", 2015, "$1030"), *stated])
    assert [regledger(command, "2015-16").status for command in ("check", "show")] == [status, 0]


QUESTIONS = [
    *(
        f"{name} 2024-25"
        for name in [
            "show",
            "check",
            "headroom",
            "schedule",
            "bills",
            "services",
            "costs",
            "calculations",
            "customers",
        ]
    ),
    "explain cost.class[duos/Large] 2024-25 --depth 3",
    "explain revenue_cap 2024-25",
    "history tar 2024-25",
    "diff 2024-25 --from 2024-03-01",
    "log --last 9",
    f"classify {EXAMPLES / 'made-up-customers.csv'} 2024-25",
]


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS, ids=lambda text: text.split()[0])
def test_every_question_in_every_format_and_within_80_columns(demo, question):
    table, as_json, as_csv = (
        regledger(*question.split(), "--network", "Made-up", "--format", form)
        for form in ("table", "json", "csv")
    )
    assert max(map(len, table.out.splitlines())) <= 80
    assert as_json.json["head"][:12] in table.out or question.startswith("diff")
    assert len(as_csv.out.splitlines()) > 1
    assert table.status == as_json.status == as_csv.status == question.startswith("classify")


def leaves(node):
    return [leaf for each in node["inputs"] for leaf in leaves(each)] if node["inputs"] else [node]


def test_explain_goes_down_to_events_sources_and_clauses(demo):
    tree = regledger("explain", "TAR", "2016-17", *ENERGEX, "--format", "json").json
    assert "Figure 14.1" in tree["clause"]
    assert all(leaf.keys() & {"event", "assumed_nil", "repeated"} for leaf in leaves(tree))
    assert {"106.6", "108.4", "-2.09", "1906174"} <= {
        leaf.get("event", {}).get("value") for leaf in leaves(tree)
    }
    text = regledger("explain", "tar", "2016-17", *ENERGEX).out
    assert "= annual_revenue(2015-16) × (1 + s_factor(2015-16)) × (1 + cpi_change)" in " ".join(
        text.split()
    )
    assert "ABS 6401.0" in text


@pytest.mark.slow
def test_the_machines_time_zone_changes_nothing(demo):
    asked = ("show", "2016-17", *ENERGEX, "--as-at", "2016-04-29T00:00", "--format", "json")
    east, west = (
        in_a_process(*asked, env=ENVIRONMENT | {"TZ": zone}) for zone in ("AAA-14", "BBB+11")
    )
    assert east.json == west.json
    assert east.json["figures"]["tar"]["value"]


def test_classify_writes_every_misfit(demo):
    customers = EXAMPLES / "made-up-customers.csv"
    regledger("classify", customers, "2024-25", "--network", "Made-up", "-o", "misfits.csv")
    assert [
        line.split(",")[0] for line in Path("misfits.csv").read_text().splitlines()[1:]
    ] == list("56789")


@pytest.mark.slow
def test_long_work_shows_progress_on_a_terminal():
    needs(hasattr(os, "openpty"), "a pseudo-terminal")
    write_csv("many.csv", [ev("incentive", 2015, "$1", name=str(n)) for n in range(10_000)])
    screen, terminal = os.openpty()
    subprocess.run(
        [*COMMAND, "import", "many.csv"],
        env=ENVIRONMENT,
        stderr=terminal,
        check=True,
        stdout=subprocess.DEVNULL,
    )
    assert b"Recording: 10,000" in os.read(screen, 4096)
    assert in_a_process("verify", "--format", "json").err.count("Verifying") == 0

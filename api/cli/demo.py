"""The demo, and the example files behind it."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from api.cli.terminal import emit, paragraph, say
from projections.engine.wording import some
from replay import Ledger, examples
from replay.present import display

DEMO_LEDGER = "regledger-demo.db"
_NEXT = (
    "check 2024-25 --network Jemena",
    "reconcile --network Jemena",
    "explain tar 2024-25 --network Jemena",
    "show 2016-17 --network Energex",
    "history duos.opening 2023-24 --network Made-up",
    "workbook 2024-25 --network Jemena -o jemena.xlsx",
    "serve",
)


def _agreement(ledger: Ledger) -> str:
    results = [each["result"] for each in ledger.view("Jemena").reconcile().json()["results"]]
    return (
        "These are worked from the inputs in the Australian Energy Regulator's report on Jemena's "
        f"approved prices. {results.count('agrees')} of its {len(results)} results agree with ours."
    )


def _contrast(ledger: Ledger) -> str:
    lines = ["What did we know when? Energex's TAR for 2016-17:"]
    for day in ("2016-04-28", "2016-04-29"):
        tar = ledger.view("Energex", as_at=day).show("2016-17").json()["figures"]["tar"]
        lacks = f", for want of {some(tar['missing'])}" if tar["missing"] else ""
        lines.append(f"  as at {day}: {display.full(tar['value'], '$')}{lacks}")
    lines.append("A made-up network's DUoS opening balance for 2023-24, around a restatement:")
    for day in ("2023-05-26", "2023-09-15"):
        figures = ledger.view("Made-up", as_at=day).show("2023-24").json()["figures"]
        lines.append(f"  as at {day}: {display.full(figures['duos.opening']['value'], '$')}")
    return "\n".join(lines)


def demo(db: Annotated[str | None, Option(hidden=True)] = None) -> None:
    """Load the examples into regledger-demo.db, and show Jemena's 2024-25."""
    if db:
        say(f"The demo keeps to its own ledger, {DEMO_LEDGER}. It has left {db} alone.")
    with Ledger(DEMO_LEDGER) as ledger:
        examples.load_demo(ledger)
        emit(ledger.view("Jemena").show("2024-25"), "table")
        print(f"\n{paragraph(_agreement(ledger))}\n\n{paragraph(_contrast(ledger))}\n\nTry next:")
    command = os.environ.get("REGLEDGER_COMMAND", "regledger")
    for step in _NEXT:
        print(f"  {command} {step} --db {DEMO_LEDGER}")


def copy_examples(folder: Annotated[Path, Argument()] = Path("examples")) -> None:
    """Copy the example files into a folder, to read or adapt."""
    say(f"Copied {len(examples.copy_to(folder))} file(s) to {folder}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Start")(demo)
    app.command("examples", rich_help_panel="Start")(copy_examples)

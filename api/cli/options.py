"""The options that commands share, and the wiring from them to a ledger or a view."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from api.cli.terminal import progress
from replay import Ledger, View
from replay.questions.declared import Question

DEFAULT_LEDGER = "regledger.db"

Db = Annotated[
    str | None,
    Option("--db", help="A file or a PostgreSQL URL. Default: REGLEDGER_DB, or regledger.db."),
]
Network = Annotated[str | None, Option("--network", help="Needed where there are several.")]
AsAt = Annotated[str | None, Option("--as-at", help="Only what was known by this date or time.")]
Position = Annotated[int | None, Option("--position", help="Only what was held at this position.")]
RecordedByDate = Annotated[
    str | None, Option("--recorded-by-date", help="Only what the ledger held by this date or time.")
]
WhatIf = Annotated[
    list[Path] | None,
    Option("--with", help="Lay a file's events, or a submission, over the ledger."),
]
Format = Annotated[
    Literal["table", "json", "csv"], Option("--format", help="The form of the answer.")
]
SaveAs = Annotated[
    Path | None, Option("--output", "-o", help="Write CSV that Excel opens, and print nothing.")
]
Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Outlook = Annotated[
    bool, Option("--outlook", help="Assume that a year with no revenue collects what is allowed.")
]
RecordedBy = Annotated[str | None, Option("--recorded-by", help="Default: your login name.")]
YearName = Annotated[str, Argument(metavar="YEAR", help="Such as 2016-17.")]
FigureName = Annotated[str, Argument(metavar="FIGURE", help="Such as tar or duos.closing.")]

Command = Callable[..., None]


def location(context: typer.Context, db: str | None) -> str:
    given = db if db is not None else context.obj
    return str(given if given is not None else os.environ.get("REGLEDGER_DB") or DEFAULT_LEDGER)


def _supplying(supplier: Callable[..., object]) -> Callable[[Command], Command]:
    """Make a decorator that swaps a command's first parameter for the supplier's options."""
    shared = inspect.signature(supplier).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def wired(**given: Any) -> None:
            command(supplier(**{name: given.pop(name) for name in shared}), **given)

        own = list(inspect.signature(command).parameters.values())[1:]
        every = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
        vars(wired)["__signature__"] = inspect.Signature(every)
        wired.__annotations__ = {each.name: each.annotation for each in every}
        return wired

    return decorate


def open_ledger(context: typer.Context, db: Db = None) -> Ledger:
    ledger = Ledger(location(context, db), progress=progress)
    context.call_on_close(ledger.close)
    return ledger


def _open_view(
    context: typer.Context,
    network: Network = None,
    as_at: AsAt = None,
    position: Position = None,
    recorded_by_date: RecordedByDate = None,
    what_if: WhatIf = None,
    db: Db = None,
) -> View:
    return open_ledger(context, db).view(
        network,
        as_at=as_at,
        position=position,
        recorded_by_date=recorded_by_date,
        what_if=what_if or (),
    )


with_ledger = _supplying(open_ledger)
with_view = _supplying(_open_view)


def offer(app: typer.Typer, question: Question, command: Command, panel: str) -> None:
    told = f"{question.purpose} {question.exits}".strip()
    app.command(question.name, help=told, rich_help_panel=panel)(command)

"""The commands that carry a year from its worksheet to the document that is lodged."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from api.cli import options
from api.cli.options import Format, Output, YearName, offer, with_ledger, with_view
from api.cli.terminal import emit, save, say
from ledger.errors import Refused
from replay import Ledger, View
from replay.questions import declared
from replay.recording.waiting import submitted

_PANEL = "A pricing year"


@with_ledger
def worksheet(
    ledger: Ledger,
    year: YearName,
    output: Annotated[Path | None, Option("--output", "-o", help="The workbook to write.")] = None,
    network: Annotated[str | None, Option(help="A name that is not here starts a network.")] = None,
    as_at: options.AsAt = None,
    form: Format = "table",
) -> None:
    view = ledger.view_to_fill(network, year, as_at)
    if not view.snapshot.head.position:
        say(
            f"{view.snapshot.network} is not in this ledger, so its worksheet starts a new network."
        )
    if output and output.exists():
        raise Refused(f"{output} exists, and may have been filled in. Give another name with -o.")
    if output:
        save(output, view.worksheet_workbook(year))
    if not output or form != "table":
        emit(view.worksheet(year), form)


@with_ledger
def lodge(
    ledger: Ledger,
    year: YearName,
    day: Annotated[str, Option("--date", help="The day on which it was lodged.")],
    note: Annotated[
        str | None, Option(help="Your reason, if a check fails or a question is open.")
    ] = None,
    source: Annotated[str, Option(help="The document lodged.")] = "Pricing proposal, as lodged",
    network: options.Network = None,
    recorded_by: options.RecordedBy = None,
    form: Format = "table",
) -> None:
    """Record that a year was lodged, and seal it as it was known on that day."""
    done = ledger.lodge(year, network, date=day, note=note, source=source, recorded_by=recorded_by)
    title = submitted(done.data) or f"Lodged {done.data['network']} {done.data['year']}"
    shown = replace(done, title=title, tables=lambda: done.tables()[:1], status=0)
    emit(shown, form, has_written=True)


@with_view
def statement(
    view: View,
    year: YearName,
    output: Output,
    *,
    public: Annotated[bool, Option("--public", help="Leave out what is confidential.")] = False,
    undocumented: Annotated[
        bool, Option("--undocumented", help="End with the inputs that have no document.")
    ] = False,
) -> None:
    if output.exists():
        raise Refused(f"{output} exists, and may have been written in. Give another name with -o.")
    save(output, view.statement(year, public=public, undocumented=undocumented))


def register(app: typer.Typer) -> None:
    offer(app, declared.WORKSHEET, worksheet, _PANEL)
    app.command(rich_help_panel=_PANEL)(lodge)
    offer(app, declared.STATEMENT, statement, _PANEL)

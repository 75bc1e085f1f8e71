"""The commands that add to a ledger."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from api.cli.options import Format, Network, RecordedBy, with_ledger
from api.cli.terminal import emit, say
from ledger import clock
from ledger.errors import Refused, quoted
from ledger.output import written
from replay import Ledger

DryRun = Annotated[bool, Option("--dry-run", help="Show what would be recorded and would move.")]
Attach = Annotated[
    list[Path] | None, Option("--attach", help="A document to keep with its events. Repeatable.")
]


@with_ledger
def import_files(
    ledger: Ledger,
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="CSV, JSON Lines, a workbook, or the AER's workbook."),
    ],
    known_at: Annotated[str | None, Option(help="For rows that give none.")] = None,
    network: Annotated[str | None, Option(help="For rows that name none.")] = None,
    its_map: Annotated[
        Path | None, Option("--map", help="An events file that refers to the workbook's cells.")
    ] = None,
    *,
    retract_vanished: Annotated[
        bool, Option("--retract-vanished", help="Retract what this version of it no longer gives.")
    ] = False,
    attach: Attach = None,
    dry_run: DryRun = False,
    recorded_by: RecordedBy = None,
    form: Format = "table",
) -> None:
    """Record every event in the files, or none of them."""
    done = ledger.import_files(
        files,
        network=network,
        known_at=known_at,
        attach=attach or (),
        dry_run=dry_run,
        recorded_by=recorded_by,
        map=its_map,
        retract_vanished=retract_vanished,
    )
    emit(done, form, has_written=not dry_run)


def _cells(words: Sequence[str]) -> dict[str, str]:
    """From `--year 2016-17`, `--year=2016-17` or `year=2016-17`."""
    cells: dict[str, str] = {}
    waiting = list(words)
    while waiting:
        word = waiting.pop(0)
        column, equals, cell = word.removeprefix("--").partition("=")
        if not equals and not word.startswith("--"):
            raise Refused(
                f"{quoted(word)} belongs to no column. Write --column value, and quote spaces."
            )
        if not equals and waiting and not waiting[0].startswith("--"):
            cell = waiting.pop(0)
        elif not equals and column in ("confidential", "rounded", "developer"):
            cell = "yes"
        elif not equals:
            raise Refused(
                f"{word} has no value. Put single quotes round a unit with $: --unit '$m'."
            )
        if column in cells:
            raise Refused(f"{column} is given twice. Keep one.")
        cells[column] = cell
    return cells


@with_ledger
def record(
    ledger: Ledger,
    kind: Annotated[str, Argument(metavar="TYPE", help="Such as wacc, revenue or retraction.")],
    columns: Annotated[list[str] | None, Argument(metavar="--COLUMN VALUE...")] = None,
    known_at: Annotated[str | None, Option(help="When it became known. Default: today.")] = None,
    network: Network = None,
    *,
    attach: Attach = None,
    dry_run: DryRun = False,
    recorded_by: RecordedBy = None,
    form: Format = "table",
) -> None:
    """Record one event, with its columns as options.

    For example: regledger record wacc --year 2016-17 --value 6.01% --source "AER decision"
    """
    done = ledger.record(
        [{**_cells(columns or ()), "type": kind}],
        network=network,
        known_at=known_at or clock.now().date(),
        attach=attach or (),
        dry_run=dry_run,
        recorded_by=recorded_by,
    )
    emit(done, form, has_written=not dry_run)


def template(
    output: Annotated[Path, Option("--output", "-o", help="The file to write.")] = Path(
        "template.xlsx"
    ),
) -> None:
    """Write an Excel workbook to fill in and import."""
    from replay.present.sheets.template import template as blank

    if output.exists():
        raise Refused(f"{output} exists, and may have been filled in. Give another name with -o.")
    with written(output) as file:
        file.write(blank())
    say(f"Wrote {output}. Its Guide sheet says how to fill it in.")


def register(app: typer.Typer) -> None:
    app.command("import", rich_help_panel="Record")(import_files)
    app.command(rich_help_panel="Record", context_settings={"ignore_unknown_options": True})(record)
    app.command(rich_help_panel="Record")(template)

"""The auditor's commands. The evidence modules load late, since cryptography is slow to import."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from api.cli import options
from api.cli.options import FigureName, Format, Output, SaveAs, YearName, with_ledger, with_view
from api.cli.terminal import emit, progress, save, say
from ledger import journal
from ledger.output import written
from ledger.store.tokens import Tokens
from replay import Ledger, View
from replay.questions import declared
from replay.questions.reconcile import reconcile as reconcile_all
from replay.recording.waiting import submitted

Only = Annotated[str | None, Option("--network", help="Only this network. Default: all.")]
Key = Annotated[Path | None, Option(help="Sign with this key from `keygen`, not a one-time key.")]
Checkpoints = Annotated[
    list[Path] | None, Option("--checkpoint", help="A checkpoint kept elsewhere.")
]
PublicKey = Annotated[str | None, Option(help="The key that must have signed, in hex.")]
Roots = Annotated[
    Path | None, Option("--tsa-cert", metavar="ROOT.pem", help="The time-stamp authority's root.")
]
_WHEN = "A date, or a position such as 40."


@with_view
def history(
    view: View, figure: FigureName, year: YearName, form: Format = "table", output: SaveAs = None
) -> None:
    emit(view.history(figure, year), form, output)


@with_view
def diff(
    view: View,
    year: YearName,
    start: Annotated[str | None, Option("--from", metavar="WHEN", help=_WHEN)] = None,
    end: Annotated[
        str | None, Option("--to", metavar="WHEN", help=f"{_WHEN} Default: now.")
    ] = None,
    figure: Annotated[str | None, Option(help="Only this figure, with its causes.")] = None,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    emit(view.diff(year, start, end, figure=figure), form, output)


@with_ledger
def reconcile(
    ledger: Ledger,
    network: Only = None,
    as_at: options.AsAt = None,
    position: options.Position = None,
    recorded_by_date: options.RecordedByDate = None,
    what_if: options.WhatIf = None,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    # A position or a what-if belongs to one network.
    names = [network] if network or what_if or position is not None else ledger.names()
    snapshots = [
        ledger.snapshot(
            name,
            as_at=as_at,
            position=position,
            recorded_by_date=recorded_by_date,
            what_if=what_if or (),
        )
        for name in names
    ]
    emit(reconcile_all(snapshots), form, output)


@with_ledger
def seal(
    ledger: Ledger,
    year: YearName,
    network: options.Network = None,
    as_at: options.AsAt = None,
    position: options.Position = None,
    source: Annotated[str, Option(help="The document lodged.")] = "Sealed as lodged",
    note: Annotated[str | None, Option()] = None,
    recorded_by: options.RecordedBy = None,
    form: Format = "table",
) -> None:
    """Fix a year's figures and checks as lodged."""
    done = ledger.seal(
        year,
        network,
        as_at=as_at,
        position=position,
        source=source,
        note=note,
        recorded_by=recorded_by,
    )
    title = submitted(done.data) or f"Sealed {done.title}"
    emit(replace(done, title=title, tables=lambda: done.tables()[:1]), form, has_written=True)


def verify(
    context: typer.Context,
    pack: Annotated[Path | None, Argument(help="A pack to verify, in place of the ledger.")] = None,
    checkpoint: Checkpoints = None,
    public_key: PublicKey = None,
    roots: Roots = None,
    network: Only = None,
    db: options.Db = None,
    form: Format = "table",
) -> None:
    """Check the chain, reviews, documents and seals. Exits 1 on a problem."""
    from replay.evidence import audit

    if pack:
        emit(audit.verify_pack(pack, progress, checkpoint or (), public_key, roots), form)
    else:
        ledger = options.open_ledger(context, db)
        emit(audit.verify_ledger(ledger, network, checkpoint or (), public_key, roots), form)


@with_view
def inputs(
    view: View,
    year: YearName,
    form: Format = "table",
    output: Annotated[
        Path | None, Option("--output", "-o", help="An .xlsx or a .csv file.")
    ] = None,
) -> None:
    if output and output.suffix.lower() == ".xlsx":
        save(output, view.inputs_workbook(year))
    else:
        emit(view.inputs(year), form, output)


@with_ledger
def document(
    ledger: Ledger,
    digest: Annotated[str, Argument(metavar="SHA256", help="From an event's documents.")],
    output: Output,
) -> None:
    """Write out a document that an event lists."""
    with written(output, is_private=True) as file:
        file.write(ledger.document(digest))
    journal.tell("download", None, document=digest)
    say(f"Wrote {output}.")


def keygen(output: Output) -> None:
    """Make a private key for signing, and print its public key."""
    from replay.evidence.checkpoint import make_key

    print(make_key(output))
    say(f"Wrote the private key to {output}. Keep it away from the ledger.")


@with_ledger
def checkpoint(
    ledger: Ledger,
    output: Output,
    key: Key = None,
    network: Only = None,
    tsa: Annotated[str | None, Option(metavar="URL", help="A time-stamp authority to ask.")] = None,
    roots: Roots = None,
) -> None:
    """Verify the ledger, and sign where it ends."""
    from replay.evidence import audit

    signed = audit.write_checkpoint(ledger, network, key, output, tsa, roots)
    say(f"Wrote {output}, signed by {signed.public_key}.\nKeep it away from the ledger.")


@with_ledger
def pack(ledger: Ledger, output: Output, key: Key = None, network: Only = None) -> None:
    """Write one zip with the events, a checkpoint, reports and workbooks."""
    from replay.evidence import audit

    signed = audit.write_pack(ledger, network, key, output)
    journal.tell("download", None, pack=list(signed.heads))
    say(f"Wrote {output}, signed by {signed.public_key}.")
    if key is None:
        say("That is a one-time key. Pass it on apart from the pack, for verify --public-key.")


@with_ledger
def restore(
    ledger: Ledger,
    source: Annotated[Path, Argument(metavar="PACK")],
    checkpoint: Checkpoints = None,
    public_key: PublicKey = None,
) -> None:
    """Verify a pack, and copy its events into a ledger with the same hashes."""
    from replay.evidence import audit

    for network, count in audit.restore(ledger, source, checkpoint or (), public_key).items():
        say(f"{network}: restored {count:,} event(s).")
    if not any(each.is_live for each in Tokens(ledger.store.database).issued()):
        say("A pack holds no tokens. Make them again before you serve this ledger to a team.")


@with_ledger
def rebuild(ledger: Ledger) -> None:
    """Empty the read models and build them again from the events."""
    ledger.store.database.require()
    say(f"Rebuilt the read models from {ledger.store.rebuild(progress):,} events.")


def register(app: typer.Typer) -> None:
    options.offer(app, declared.INPUTS, inputs, "Audit")
    options.offer(app, declared.HISTORY, history, "Audit")
    options.offer(app, declared.DIFF, diff, "Audit")
    options.offer(app, declared.RECONCILE, reconcile, "Audit")
    for command in (document, seal, verify, keygen, checkpoint, pack, restore, rebuild):
        app.command(rich_help_panel="Audit")(command)

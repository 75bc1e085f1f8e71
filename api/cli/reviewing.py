"""The second person's commands. Here a name is only a claim: a server checks it."""

from typing import Annotated

import typer
from typer import Argument, Option

from api.cli.options import Format, RecordedBy, with_ledger
from api.cli.terminal import emit
from replay import Ledger

Id = Annotated[str, Argument(metavar="ID", help="As `review list` gives it.")]


@with_ledger
def list_submissions(
    ledger: Ledger,
    network: Annotated[str | None, Option(help="Only this network's.")] = None,
    *,
    every: Annotated[bool, Option("--all", help="Also those that were decided.")] = False,
    recorded_by: Annotated[str | None, Option(hidden=True)] = None,
    form: Format = "table",
) -> None:
    """List the writes that wait for a second person."""
    emit(ledger.submissions(network, every=every), form)


@with_ledger
def show(ledger: Ledger, submission: Id, form: Format = "table") -> None:
    """A submission's rows, its documents, and what it would move now."""
    emit(ledger.submission(submission), form)


@with_ledger
def approve(
    ledger: Ledger, submission: Id, recorded_by: RecordedBy = None, form: Format = "table"
) -> None:
    """Record a submission under both names. Nobody approves their own."""
    emit(ledger.approve(submission, recorded_by=recorded_by), form, has_written=True)


@with_ledger
def send_back(
    ledger: Ledger,
    submission: Id,
    note: Annotated[str, Option("--note", "--reason", help="Why. It is needed.")] = "",
    recorded_by: RecordedBy = None,
    form: Format = "table",
) -> None:
    """Return a submission with a reason, or withdraw your own."""
    emit(ledger.send_back(submission, note=note, recorded_by=recorded_by), form, has_written=True)


def register(app: typer.Typer) -> None:
    review = typer.Typer(
        no_args_is_help=True, help="List, approve and return what waits for review."
    )
    review.command("list")(list_submissions)
    review.command()(show)
    review.command()(approve)
    review.command("return")(send_back)
    app.add_typer(review, name="review", rich_help_panel="Record")

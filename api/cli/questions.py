"""The commands that ask about a network."""

import csv
import io
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from api.cli.options import Command, FigureName, Format, Output, YearName, with_ledger, with_view
from api.cli.terminal import emit, say
from ledger.errors import Refused
from replay import Ledger, View
from replay.answer import csv_cell
from replay.output import written
from replay.questions.classify import MISFIT_COLUMNS
from replay.questions.cost_proposal import cost_proposal
from replay.shapes import Misfit
from replay.view import year_of

_TABLE_EVENTS = 500
_PARTS = {
    "headroom": "Room under each side constraint, and the scaling that recovers TAR.",
    "schedule": "The tariff schedule, without confidential prices.",
    "bills": "Bill impacts for the recorded usage profiles.",
    "services": "Price caps and quotes for alternative control services.",
    "calculations": "Marginal cost, avoided TUoS, the solar scheme and contributions.",
    "customers": "Customers' assignments, notices and objections, with their checks.",
}


@with_ledger
def networks(ledger: Ledger, form: Format = "table") -> None:
    """List the networks in the ledger."""
    emit(ledger.networks(), form)


@with_view
def show(view: View, year: YearName, form: Format = "table") -> None:
    """A year's TAR, side constraints and accounts."""
    emit(view.show(year), form)


@with_view
def check(view: View, year: YearName, form: Format = "table") -> None:
    """The compliance report. Exits 1 on a failure, and 3 if it cannot decide."""
    emit(view.check(year), form)


@with_view
def explain(
    view: View,
    figure: FigureName,
    year: YearName,
    depth: Annotated[
        int | None, Option(min=1, help="Print only this many levels of formulae.")
    ] = None,
    form: Format = "table",
) -> None:
    """How a figure is worked, down to its events and clauses."""
    emit(view.explain(figure, year, depth=depth), form)


@with_view
def log(
    view: View,
    kind: Annotated[str | None, Option("--type", help="Only this event type.")] = None,
    year: Annotated[str | None, Option(help="Only events about this year.")] = None,
    since: Annotated[str | None, Option("--since", "--from", help="Known on or after.")] = None,
    until: Annotated[str | None, Option("--until", "--to", help="Known on or before.")] = None,
    search: Annotated[str | None, Option(help="Only events with this text in any column.")] = None,
    last: Annotated[
        int | None, Option(min=1, help="Only the last so many. A table has 500.")
    ] = None,
    form: Format = "table",
) -> None:
    """The events, with those superseded, retracted or backdated marked."""
    most = last or (_TABLE_EVENTS if form == "table" else None)
    emit(view.log(type=kind, year=year, since=since, until=until, text=search, last=most), form)


@with_view
def workbook(view: View, year: YearName, output: Output) -> None:
    """Write a year as an Excel workbook of live formulas."""
    content = view.workbook(year)
    with written(output) as file:
        file.write(content)
    say(f"Wrote {output}.")


def _part(name: str) -> Command:
    @with_view
    def command(view: View, year: YearName, form: Format = "table") -> None:
        emit(view.report(name, year), form)

    return command


@with_view
def costs(
    view: View,
    year: YearName,
    proposal: Annotated[
        Path | None, Option(help="Also write the prices as events, for --with.")
    ] = None,
    form: Format = "table",
) -> None:
    """Cost of supply by class and tariff, and cost-based prices."""
    if proposal:
        events = cost_proposal(view.snapshot, year_of(year))
        with written(proposal) as file:
            file.write(events.encode())
        say(f"Wrote {proposal}. Try: check {year} --with {proposal}")
    emit(view.report("costs", year), form)


@with_view
def classify(
    view: View,
    customers: Annotated[Path, Argument(metavar="FILE", help="A CSV file of customers.")],
    year: YearName,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write every misfit as CSV.")
    ] = None,
    form: Format = "table",
) -> None:
    """List the customers whose class or tariff the year's rules do not allow."""
    if not customers.is_file():
        raise Refused(f"There is no file {customers}. Check the path.")
    with ExitStack() as stack:
        source = stack.enter_context(customers.open("rb"))
        if output is None:
            answer = view.classify(year, source, name=str(customers))
        elif output.exists() and output.samefile(customers):
            raise Refused(f"{output} is the customer file itself. Use another name.")
        else:
            target = io.TextIOWrapper(stack.enter_context(written(output)), "utf-8-sig", newline="")
            writer = csv.writer(stack.enter_context(target))
            writer.writerow(MISFIT_COLUMNS)

            def keep(misfit: Misfit) -> None:
                writer.writerow(map(csv_cell, misfit, misfit.values()))

            answer = view.classify(year, source, name=str(customers), keep=keep)
    emit(answer, form)


def register(app: typer.Typer) -> None:
    for command in (networks, show, check, explain, log, workbook):
        app.command(rich_help_panel="Ask")(command)
    for name, purpose in _PARTS.items():
        app.command(name, help=purpose, rich_help_panel="Pricing")(_part(name))
    for command in (costs, classify):
        app.command(rich_help_panel="Pricing")(command)

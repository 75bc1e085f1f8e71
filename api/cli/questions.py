"""The commands that ask about a network."""

import csv
import io
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from api.cli.options import (
    Command,
    FigureName,
    Format,
    Outlook,
    Output,
    SaveAs,
    YearName,
    offer,
    with_ledger,
    with_view,
)
from api.cli.terminal import emit, save, say
from ledger.errors import Refused
from ledger.output import written
from replay import Answer, Ledger, View
from replay.answer import csv_cell
from replay.present.reports import REPORTS
from replay.questions import declared
from replay.questions.classify import MISFIT_COLUMNS
from replay.questions.cost_proposal import cost_proposal
from replay.shapes import Misfit

_TABLE_EVENTS = 500


@with_ledger
def networks(ledger: Ledger, form: Format = "table", output: SaveAs = None) -> None:
    """List the networks in the ledger."""
    emit(ledger.networks(), form, output)


@with_view
def explain(
    view: View,
    figure: FigureName,
    year: YearName,
    depth: Annotated[
        int | None, Option(min=1, help="Print only this many levels of formulae.")
    ] = None,
    *,
    outlook: Outlook = False,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    emit(view.explain(figure, year, depth=depth, outlook=outlook), form, output)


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
    *,
    undocumented: Annotated[
        bool, Option("--undocumented", help="Only the inputs behind --year that have no document.")
    ] = False,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    most = last or (_TABLE_EVENTS if form == "table" and not output else None)
    emit(
        view.log(
            type=kind,
            year=year,
            since=since,
            until=until,
            text=search,
            last=most,
            undocumented=undocumented,
        ),
        form,
        output,
    )


@with_view
def workbook(
    view: View,
    year: YearName,
    output: Output,
    *,
    all_years: Annotated[
        bool, Option("--all-years", help="Work the years before t−2 too.")
    ] = False,
) -> None:
    save(output, view.workbook(year, all_years=all_years))


def _of_a_year(ask: Callable[[View, str], Answer[Mapping[str, object]]]) -> Command:
    @with_view
    def command(view: View, year: YearName, form: Format = "table", output: SaveAs = None) -> None:
        emit(ask(view, year), form, output)

    return command


def _report(name: str) -> Command:
    return _of_a_year(lambda view, year: view.report(name, year))


@with_view
def costs(
    view: View,
    year: YearName,
    proposal: Annotated[
        Path | None, Option(help="Also write the prices as events, for --with.")
    ] = None,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    if proposal:
        events = cost_proposal(view.snapshot, view.year(year))
        with written(proposal) as file:
            file.write(events.encode("utf-8" if events.isascii() else "utf-8-sig"))
        say(f"Wrote {proposal}. Try: check {year} --with {proposal}")
    emit(view.report("costs", year), form, output)


@with_view
def classify(
    view: View,
    customers: Annotated[
        Path, Argument(metavar="FILE", help="A CSV file or workbook of customers.")
    ],
    year: YearName,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write every misfit as CSV.")
    ] = None,
    form: Format = "table",
) -> None:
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
    app.command(rich_help_panel="Ask")(networks)
    offer(app, declared.SHOW, _of_a_year(View.show), "Ask")
    offer(app, declared.CHECK, _of_a_year(View.check), "Ask")
    offer(app, declared.EXPLAIN, explain, "Ask")
    offer(app, declared.RULES, _of_a_year(View.rules), "Ask")
    offer(app, declared.LOG, log, "Ask")
    offer(app, declared.WORKBOOK, workbook, "Ask")
    # A report needs a command of its own only if it has options of its own.
    own = {costs.__name__: costs}
    for name, report in REPORTS.items():
        app.command(name, help=report.purpose, rich_help_panel="Pricing")(
            own.get(name) or _report(name)
        )
    offer(app, declared.CLASSIFY, classify, "Pricing")

"""The commands that look across the years, and ahead."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from api.cli.options import FigureName, Format, Outlook, SaveAs, YearName, offer, with_view
from api.cli.terminal import emit, save, say
from replay import View
from replay.questions import declared
from replay.questions.solve import events_file

First = Annotated[str | None, Option("--from", metavar="YEAR", help="The first year.")]
Last = Annotated[str | None, Option("--to", metavar="YEAR", help="The last year.")]


@with_view
def years(
    view: View,
    first: First = None,
    last: Last = None,
    *,
    outlook: Outlook = False,
    form: Format = "table",
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write a workbook (.xlsx), or CSV for Excel.")
    ] = None,
) -> None:
    if output and output.suffix.lower() == ".xlsx":
        save(output, view.years_workbook(first, last, outlook=outlook))
    else:
        emit(view.years(first, last, outlook=outlook), form, output)


@with_view
def figure(
    view: View,
    figure: FigureName,
    first: First = None,
    last: Last = None,
    *,
    outlook: Outlook = False,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    emit(view.figure(figure, first, last, outlook=outlook), form, output)


@with_view
def known(
    view: View,
    figure: FigureName,
    first: First = None,
    last: Last = None,
    form: Format = "table",
    output: SaveAs = None,
) -> None:
    emit(view.known(figure, first, last), form, output)


@with_view
def solve(
    view: View,
    year: YearName,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the prices as an events file.")
    ] = None,
    places: Annotated[
        int | None, Option(help="Decimals of each price's own unit. Default: four of a cent.")
    ] = None,
    hold: Annotated[
        list[str] | None, Option(help="Keep a TARIFF, a COMPONENT or TARIFF/COMPONENT as it is.")
    ] = None,
    *,
    outlook: Outlook = False,
    form: Format = "table",
) -> None:
    solved = view.solve(year, places=places, hold=hold or (), outlook=outlook)
    if output and solved.data["prices"]:
        save(output, events_file(solved.data["prices"]))
        say(f"To use them: regledger import {output} --known-at {solved.data['known_by']}")
    elif output:
        say(f"{output} was not written, since no prices comply.")
    emit(solved, form, has_written=bool(output))


def register(app: typer.Typer) -> None:
    offer(app, declared.YEARS, years, "Ask")
    offer(app, declared.FIGURE, figure, "Ask")
    offer(app, declared.KNOWN, known, "Ask")
    offer(app, declared.SOLVE, solve, "Pricing")

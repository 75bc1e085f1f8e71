"""A year's figures and checks: the summary, the compliance report, and each further part."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ledger.events.audit import YearSealed
from ledger.events.base import Event
from ledger.years import Year
from projections import contents
from projections.checks.tariffs import is_loaded
from projections.engine.as_priced import priced_at
from projections.engine.check import Check
from projections.engine.figure import Figure
from projections.engine.notice import Notice, topic
from projections.engine.wording import mentioned
from projections.notices.year import questions_behind
from projections.workings.revenue_cap import news_since_pricing, tar_priced_at
from replay.answer import FAILED, FINE, UNDECIDED, Answer
from replay.present import reports
from replay.present.layouts import compliance
from replay.present.layouts.changes import seal_table
from replay.present.tables import Cell, Row, Table, figures_in, not_recorded
from replay.shapes import CheckJson, FigureJson, SealJson, YearJson, exact, notice_json
from replay.timeline.comparison import against_seal, as_sealed, seal_of
from replay.timeline.noticing import notices_on_year
from replay.timeline.snapshot import Snapshot
from replay.timeline.standing import proposal

FIGURE_COLUMNS = ("year", "figure", "value", "unit", "basis", "missing", "withheld")
_CHECK_COLUMNS = ("year", "check", "result", "margin", "unit", "clause", "detail", "missing")
NO_PRICES = topic("no-prices", "The year has no prices, so the report leaves out some checks.")


def figure_json(figure: Figure, *, discreet: bool) -> FigureJson:
    shape: FigureJson = {
        "value": exact(figure.value, figure.unit),
        "unit": figure.unit,
        "basis": figure.basis,
        "missing": list(figure.missing),
        "label": figure.heading.label if figure.heading else "",
    }
    if asked := figure.open_questions:
        shape["questions"] = [each.id for each in asked]
    if discreet and figure.is_for_auditors:
        shape["value"], shape["withheld"] = None, True
    return shape


def check_json(check: Check, *, discreet: bool) -> CheckJson:
    shape: CheckJson = {
        "result": check.result,
        "label": check.label,
        "clause": check.clause,
        "margin": exact(check.margin.value) if check.margin else None,
        "unit": check.margin.unit if check.margin else None,
        "detail": check.detail,
        "missing": list(check.missing),
        "reading": check.reading,
    }
    if check.judged_at:
        shape["judged_at"] = check.judged_at.isoformat()
    if asked := check.open_questions:
        shape["questions"] = [each.id for each in asked]
    if discreet and check.margin and check.margin.is_for_auditors:
        shape["margin"], shape["withheld"] = None, True
    return shape


def figures_json(figures: Mapping[str, Figure], *, discreet: bool) -> dict[str, FigureJson]:
    """Even the names of restricted ones can be customers'."""
    return {
        name: figure_json(each, discreet=discreet)
        for name, each in figures.items()
        if not (discreet and each.heading and each.heading.restricted)
    }


def checks_json(checks: Iterable[Check], *, discreet: bool) -> dict[str, CheckJson]:
    return {
        each.name: check_json(each, discreet=discreet)
        for each in compliance.worst_first(checks)
        if not (discreet and each.restricted)
    }


def gaps(tables: Sequence[Table]) -> Iterator[Table]:
    missing = (name for figure in figures_in(tables) for name in figure.missing)
    return not_recorded("Not recorded, so some figures are unknown", missing)


def _status(checks: Sequence[Check]) -> int:
    found = {check.result for check in checks}
    return FAILED if "fail" in found else UNDECIDED if "unknown" in found else FINE


def _answer(
    snapshot: Snapshot,
    year: Year,
    title: str,
    figures: Mapping[str, Figure],
    checks: Sequence[Check],
    tables: Callable[[], list[Table]],
    *,
    notices: Sequence[Notice],
    discreet: bool = False,
    sealed: SealJson | None = None,
    of_checks: bool = False,
) -> Answer[YearJson]:
    confirmed = [(each, each.confirmed_by) for each in notices if each.confirmed_by]
    since = [event.position for event in news_since_pricing(snapshot.facts, year)]
    data: YearJson = {
        **snapshot.header_for(year, *notices),
        "submission": None,
        "confirmed": []
        if discreet
        else [{**notice_json(each), "confirmation": given.flat()} for each, given in confirmed],
        "year": str(year),
        "proposal": proposal(snapshot.facts, year),
        "figures": figures_json(figures, discreet=discreet),
        "checks": checks_json(checks, discreet=discreet),
        "sealed": sealed,
        "priced": {
            "at": priced_at(snapshot.facts, year).isoformat(),
            "since": since,
            "first_known_at": tar_priced_at(snapshot.facts, year).isoformat(),
        },
    }

    def shown() -> list[Table]:
        return discreetly(tables()) if discreet else [*tables(), *compliance.confirmed(confirmed)]

    def records() -> Iterator[Mapping[str, object]]:
        listed = data["checks"] if of_checks else data["figures"]
        for name, entry in listed.items():
            yield {**data, **entry, "figure": name, "check": name}

    return Answer(
        data,
        f"{snapshot.network} {year}{title}",
        snapshot.caption(),
        shown,
        _CHECK_COLUMNS if of_checks else FIGURE_COLUMNS,
        records,
        data["notices"],
        _status([each for each in checks if each.name in data["checks"]]) if of_checks else FINE,
    )


def _veiled(cell: Cell) -> Cell:
    if isinstance(cell, Event):
        return mentioned([cell])
    return "withheld" if isinstance(cell, Figure) and cell.is_for_auditors else cell


def discreetly(tables: list[Table]) -> list[Table]:
    def veiled(row: Row) -> Row:
        return row._replace(cells=list(map(_veiled, row.cells)))

    return [table._replace(rows=list(map(veiled, table.rows))) for table in tables]


def whole_year(
    snapshot: Snapshot,
    year: Year,
    *,
    of_checks: bool,
    discreet: bool,
    seal: YearSealed | None = None,
) -> Answer[YearJson]:
    """`show` and `check` give the same JSON, and differ in their tables and exit status."""
    facts = snapshot.facts
    figures, checks = contents.figures(facts, year), contents.checks(facts, year)
    notices = notices_on_year(snapshot, year)
    if of_checks and not is_loaded(facts, year):
        text = (
            f"{year} has no prices, so cost bounds and the proposal's dates are checked only if "
            "they are recorded, and export charges not at all."
        )
        notices.append(NO_PRICES(text))
    seal = seal or seal_of(snapshot, year)
    sealed = against_seal(snapshot, seal) if seal else None
    if discreet and seal and sealed and sealed["figures"]:
        # A total may have rested on a confidential event then, and no longer does.
        then = as_sealed(snapshot, seal)
        for name, change in sealed["figures"].items():
            both = figures.get(name), contents.find(then.facts, year, name)
            if seal.confidential or not both[0] or any(f and f.is_for_auditors for f in both):
                change["from"] = change["to"] = None

    def tables() -> list[Table]:
        if of_checks:
            return list(compliance.report([c for c in checks if not (discreet and c.restricted)]))
        shown = reports.summary(facts, year)
        return [
            *shown,
            *gaps(shown),
            *([seal_table(facts, sealed, seal)] if sealed and seal else []),
        ]

    return _answer(
        snapshot,
        year,
        ": compliance report" if of_checks else "",
        figures,
        checks,
        tables,
        notices=notices,
        discreet=discreet,
        sealed=sealed,
        of_checks=of_checks,
    )


def report(snapshot: Snapshot, year: Year, name: str, *, discreet: bool) -> Answer[YearJson]:
    declared, facts = reports.REPORTS[name], snapshot.facts
    figures, checks = contents.figures(facts, year, name), contents.checks(facts, year, name)

    def tables() -> list[Table]:
        shown = list(declared.tables(facts, year))
        if not shown and not checks:
            note = (
                f"Nothing is recorded for {year}. It needs events such as {declared.shown_by[0]}."
            )
            return [Table(declared.title, [], [], note=note)]
        return [*shown, *(compliance.report(checks) if checks else ()), *gaps(shown)]

    title = f": {declared.title.lower()}"
    return _answer(
        snapshot,
        year,
        title,
        figures,
        checks,
        tables,
        notices=questions_behind(figures.values(), checks),
        discreet=discreet,
        of_checks=declared.is_of_customers,
    )

"""Several years at once: all their figures, or one figure."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ledger.errors import Forbidden, NotFound, Refused, nearest, quoted
from ledger.events import EVENT_TYPES
from ledger.years import Year
from projections import contents
from projections.determination import determination
from projections.engine.catalogue import FIGURES
from projections.engine.check import Check
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.notice import topic
from projections.engine.wording import some
from projections.notices.year import notices_on, questions_behind
from projections.rules.account import ACCOUNTS
from projections.workings.flows import begun_by, is_revenue_assumed
from replay.answer import Answer
from replay.present.layouts import years as layout
from replay.present.tables import Row, Table
from replay.questions.year import (
    FIGURE_COLUMNS,
    checks_json,
    discreetly,
    figure_json,
    figures_json,
    gaps,
)
from replay.shapes import FigureYearsJson, YearsJson
from replay.timeline.snapshot import Snapshot

_MOST_YEARS = 60
FAR_YEARS = topic("far-years", "A table leaves out years that are far from all the others.")
NOTES_BY_YEAR = topic("notes-by-year", "Some of the years in a table have notes of their own.")


class Span(NamedTuple):
    first: Year | None = None
    last: Year | None = None
    is_outlook: bool = False

    def years(self, snapshot: Snapshot) -> list[Year]:
        """From the first year with a determination or an account, to the last with an event."""
        facts, every = snapshot.facts, snapshot.usual_years()
        begun = [
            y
            for y in every
            if determination(facts, y) or any(begun_by(facts, y, a) for a in ACCOUNTS)
        ]
        usual = begun or every or [Year.holding(facts.today, snapshot.calendar)]
        kinds = [EVENT_TYPES[each] for each in snapshot.types]
        told = (y for y in reversed(usual) if any(facts.live(kind, y) for kind in kinds))
        end = usual[-1] if self.is_outlook else next(told, usual[0])
        first = self.first or min(usual[0], self.last or usual[0])
        last = self.last or min(max(end, first), first + (_MOST_YEARS - 1))
        if not 0 <= int(last) - int(first) < _MOST_YEARS:
            raise Refused(
                f"{first} to {last} is not 1 to {_MOST_YEARS} years. Give the earlier year first."
            )
        return first.through(last)

    def of(self, snapshot: Snapshot) -> Snapshot:
        return snapshot.outlook if self.is_outlook else snapshot


def verdicts(snapshot: Snapshot, span: Span) -> dict[Year, Sequence[Check]]:
    """Never from the outlook."""
    return {year: contents.checks(snapshot.facts, year) for year in span.years(snapshot)}


def side_by_side(snapshot: Snapshot, span: Span, *, discreet: bool) -> Answer[YearsJson]:
    seen, checks = span.of(snapshot), verdicts(snapshot, span)
    facts, years = seen.facts, list(checks)
    standing = {y: [n for n in notices_on(snapshot.facts, y) if not n.confirmed_by] for y in years}
    notes = [each for listed in standing.values() for each in listed if each.is_open_question]
    if noted := [str(y) for y in years if any(not n.is_open_question for n in standing[y])]:
        text = f"There are notes on {', '.join(noted)}. Each year's own summary gives them."
        notes.append(NOTES_BY_YEAR(text))
    if far := [str(each) for each in snapshot.far_years() if each not in years]:
        text = (
            f"Not shown, as far from the other years: {some(far)}. If that is a slip, retract it."
        )
        notes.append(FAR_YEARS(text))
    by_year = {year: contents.figures(facts, year) for year in years}
    data: YearsJson = {
        **seen.header(*snapshot.on_the_rules(*years), *notes),
        "outlook": span.is_outlook,
        "years": {
            str(year): {
                "figures": figures_json(by_year[year], discreet=discreet),
                "checks": checks_json(checks[year], discreet=discreet),
                "assumed": [a.name for a in ACCOUNTS if is_revenue_assumed(facts, year, a)],
            }
            for year in years
        },
    }

    def tables() -> list[Table]:
        shown = {
            y: [c for c in each if not (discreet and c.restricted)] for y, each in checks.items()
        }
        laid_out = layout.tables(facts, shown)
        return [*(discreetly(laid_out) if discreet else laid_out), *gaps(laid_out)]

    def records() -> Iterator[Mapping[str, object]]:
        for year, each in data["years"].items():
            for name, figure in each["figures"].items():
                yield {**figure, "year": year, "figure": name, "outlook": span.is_outlook}

    title = f"{snapshot.network}: {years[0]} to {years[-1]}" + (
        ", outlook" if span.is_outlook else ""
    )
    return Answer(
        data,
        title,
        snapshot.caption(),
        tables,
        (*FIGURE_COLUMNS, "outlook"),
        records,
        data["notices"],
    )


def _listed(facts: Facts, year: Year, name: str) -> Figure | None:
    """A report gets only what one of its own answers would list."""
    entry = FIGURES.entry(name)
    if entry and entry.seen_by != "reports":
        raise Forbidden(f"{quoted(name)} needs the auditor role. Ask for a token that has it.")
    if entry is None:
        return None
    found = FIGURES.find(facts, year, name)
    is_listed = found and (
        entry.each is None
        or any(found.name in contents.figures(facts, year, report) for report in entry.listed_in)
    )
    return found if is_listed else None


def across(
    facts: Facts, name: str, years: Sequence[Year], *, discreet: bool = False
) -> dict[Year, Figure]:
    find = _listed if discreet else contents.find
    found = {year: figure for year in years if (figure := find(facts, year, name.strip()))}
    if not found and discreet:
        raise NotFound(f"There is no figure named {quoted(name)}. {nearest(name, FIGURES.names())}")
    return found or {years[-1]: contents.require(facts, years[-1], name)}


def one_figure(
    snapshot: Snapshot, name: str, span: Span, *, discreet: bool
) -> Answer[FigureYearsJson]:
    seen, years = span.of(snapshot), span.years(snapshot)
    found = across(seen.facts, name, years, discreet=discreet)
    *_, latest = found.values()
    data: FigureYearsJson = {
        **seen.header(*questions_behind(found.values()), *snapshot.on_the_rules(*years)),
        "figure": latest.name,
        "outlook": span.is_outlook,
        "years": {str(year): figure_json(each, discreet=discreet) for year, each in found.items()},
    }

    def tables() -> list[Table]:
        rows = [Row([str(year), each, each.basis or ""]) for year, each in found.items()]
        shown = [Table("", ["Year", "Value", "Basis"], rows, "full")]
        return [*(discreetly(shown) if discreet else shown), *gaps(shown)]

    return Answer(
        data,
        f"{snapshot.network}: {latest.heading.label if latest.heading else name}",
        snapshot.caption(),
        tables,
        (*FIGURE_COLUMNS, "outlook"),
        lambda: ({**data, **each, "year": year} for year, each in data["years"].items()),
        data["notices"],
    )

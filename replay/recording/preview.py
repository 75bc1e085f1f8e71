"""What an import would record and supersede, and which figures and checks it would move."""

from collections.abc import Iterator, Sequence

from ledger.events.audit import EventRetracted
from ledger.events.base import NO_YEAR, Event
from ledger.events.formulas import FormulaStated
from ledger.events.revenue import PassThroughDecided
from ledger.years import brief
from replay.planning.plan import Plan
from replay.present.layouts.changes import change_rows, is_headline
from replay.present.tables import Row, Table
from replay.shapes import EventJson, YearMoves
from replay.timeline.comparison import between, seal_of

LISTED, _BRIEF = 200, 10
_REACH = 10  # years after one that has an event


def moves(plan: Plan, *, sealed_only: bool = False) -> Iterator[YearMoves]:
    before, after = plan.after.as_recorded(), plan.after
    # A year's WACC moves the closing balance of the year before it.
    earliest = min((year for _, year in plan.new.groups), default=None)
    # A pass-through's years are checked together, and a formula may read a later year.
    reaches_back = bool(plan.of_type(PassThroughDecided) or after.years(FormulaStated.type))
    told = after.all_years()
    near = (y for y in after.report_years() if any(0 <= int(y) - int(e) <= _REACH for e in told))
    for year in near if earliest is not None else ():
        sealed = seal_of(before, year) is not None
        if (earliest == NO_YEAR or year + 1 >= (earliest or 0) or reaches_back) and (
            sealed or not sealed_only
        ):
            figures, checks = between(before, after, year)
            if figures or checks:
                yield {
                    "network": before.network,
                    "year": str(year),
                    "sealed": sealed,
                    "figures": figures,
                    "checks": checks,
                }


def _replaced(plan: Plan, event: Event) -> Event | None:
    if isinstance(event, EventRetracted):
        return plan.after.event(event.retracts)
    standing = plan.before.facts.standing(type(event), event.shelf[1]).get(event.subject)
    rival = standing and plan.after.facts.displaced_by(standing)
    return standing if rival and rival.position == event.position else None


def entries(plans: Sequence[Plan]) -> list[EventJson]:
    return [
        event.flat() | ({"supersedes": old.position} if (old := _replaced(plan, event)) else {})
        for plan in plans
        for event in plan.events
    ]


def tables(plans: Sequence[Plan], moved: Sequence[YearMoves]) -> Iterator[Table]:
    its = {plan.before.network: plan for plan in plans}
    sealed, others = (
        [_year_table(its[y["network"]], y) for y in moved if y["sealed"] is each]
        for each in (True, False)
    )
    events = list(_events(plans))
    is_brief = sum(len(each.rows) for each in events) <= _BRIEF
    yield from sealed + (events + others if is_brief else others + events)


def _events(plans: Sequence[Plan]) -> Iterator[Table]:
    for plan in plans:
        pairs = [(event, _replaced(plan, event)) for event in plan.events]
        if len(pairs) > LISTED:
            pairs.sort(key=lambda pair: pair[1] is None)
        rows = [Row([event, brief(event.known_at), old or ""]) for event, old in pairs[:LISTED]]
        note = f"And {len(pairs) - LISTED:,} more." if len(pairs) > LISTED else ""
        if rows:
            title = f"{plan.before.network}: would record"
            yield Table(title, ["Event", "Known", "Supersedes or retracts"], rows, note=note)


def _year_table(plan: Plan, year: YearMoves) -> Table:
    """Outside a sealed year, the many figures that only become known are counted, not listed."""
    figures = {
        name: change
        for name, change in year["figures"].items()
        if year["sealed"] or change["from"] is not None or is_headline(name)
    }
    rest = len(year["figures"]) - len(figures)
    title = f"{year['network']} {year['year']}" + (", A SEALED YEAR" if year["sealed"] else "")
    # A network that is only now begun had no verdicts to move.
    facts, is_new = plan.after.facts, not plan.before.head.position
    checks = {n: c for n, c in year["checks"].items() if not is_new or c["to"] == "fail"}
    rows = list(change_rows(facts, facts.year(year["year"]), figures, checks))
    note = f"{rest} more figure(s) would become known." if rest else ""
    if is_new:
        note += " Only checks that would fail are listed."
    return Table(f"{title}: would move", ["", "Now", "After"], rows, note=note.strip())

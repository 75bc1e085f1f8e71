"""A year's statement: as lodged if it has been, and otherwise as now known."""

from collections.abc import Iterator

from ledger.events.audit import YearSealed
from ledger.years import Year, brief
from projections import contents
from projections.notices.year import notices_on
from replay.present import statement as layout
from replay.present.statement import Statement
from replay.present.tables import Table
from replay.questions.year import discreetly
from replay.timeline.comparison import as_sealed, differences_from, seal_of
from replay.timeline.snapshot import Snapshot
from replay.timeline.standing import milestones, proposal


def _standing(
    now: Snapshot, shown: Snapshot, year: Year, seal: YearSealed | None, *, discreet: bool
) -> Iterator[str]:
    if seal:
        lodged = milestones(shown.facts, year).get("lodged")
        yield f"As lodged on {lodged.date}." if lodged else f"As sealed, at {brief(seal.as_at)}."
        if seal.note and not discreet:
            yield f"Reason given by {seal.recorded_by}: {seal.note}"
        if any(differences_from(shown, seal)):
            yield f"Some results that version {seal.version} sealed have since been corrected."
    else:
        is_approved = proposal(now.facts, year)["state"] == "approved"
        state = "An approved year" if is_approved else "DRAFT, not sealed as lodged"
        yield f"{'WHAT-IF. ' if now.what_if else ''}{state}, as known on {brief(now.as_at)}."
    if discreet:
        yield "Public version: what is confidential is withheld."


def statement(
    snapshot: Snapshot, year: Year, *, discreet: bool, seal: YearSealed | None = None
) -> Statement:
    seal = seal or (None if snapshot.what_if else seal_of(snapshot, year))
    shown = as_sealed(snapshot, seal) if seal else snapshot
    facts = shown.facts
    checks = [each for each in contents.checks(facts, year) if not (discreet and each.restricted)]
    questions = [each for each in notices_on(facts, year) if each.is_open_question]

    sections = layout.sections(facts, year, checks, shown.on_the_rules(year))

    def guarded(tables: list[Table]) -> list[Table]:
        return discreetly(tables) if discreet else tables

    return Statement(
        f"{snapshot.network}: pricing proposal for {year}",
        list(_standing(snapshot, shown, year, seal, discreet=discreet)),
        guarded(list(layout.front(facts, year, checks, questions))),
        {name: guarded(each) for name, each in sections.items()},
        shown.caption(),
    )

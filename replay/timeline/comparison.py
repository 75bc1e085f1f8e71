"""Where a year's figures and checks differ from what they were, or from a seal."""

import json
from collections.abc import Iterable, Mapping

from ledger.events.audit import YearSealed
from ledger.years import Year
from projections import contents
from projections.engine.catalogue import CHECKS, FIGURES
from projections.engine.check import Check
from projections.engine.figure import Figure
from replay.shapes import ResultChange, SealJson, ValueChange, exact
from replay.timeline.corrections import Sealed
from replay.timeline.reworking import Excuse, Kind, Reworking
from replay.timeline.snapshot import Snapshot
from replay.version import VERSION


def values(figures: Mapping[str, Figure]) -> dict[str, str | None]:
    return {name: exact(figure.value) for name, figure in figures.items()}


def results(checks: Iterable[Check]) -> dict[str, str | None]:
    return {check.name: check.result for check in checks}


def value_changes(
    before: Mapping[str, str | None], after: Mapping[str, Figure]
) -> dict[str, ValueChange]:
    """Where figures differ from earlier values. One that has gone counts as unknown."""
    now = values(after)
    return {
        name: {
            "from": before.get(name),
            "to": now.get(name),
            "unit": after[name].unit if name in after else "",
        }
        for name in {**before, **now}
        if before.get(name) != now.get(name)
    }


def result_changes(
    before: Mapping[str, str | None], after: Iterable[Check]
) -> dict[str, ResultChange]:
    now = results(after)
    return {
        name: {"from": before.get(name), "to": now.get(name)}
        for name in {**before, **now}
        if before.get(name) != now.get(name)
    }


def seal_of(snapshot: Snapshot, year: Year) -> YearSealed | None:
    return snapshot.facts.standing(YearSealed, year).get(())


def differences_from(
    snapshot: Snapshot, seal: YearSealed, *, named_only: bool = False
) -> tuple[dict[str, ValueChange], dict[str, ResultChange]]:
    """Another version's seal is held only to what it names, as this one may report more."""
    facts, year = snapshot.facts, snapshot.calendar.year(seal.year)
    sealed, judged = json.loads(seal.figures), json.loads(seal.checks)
    figures, checks = contents.figures(facts, year), contents.checks(facts, year)
    if named_only or seal.version != VERSION:
        # By name, so that no change to what a report lists can break a seal.
        figures = {name: each for name in sealed if (each := FIGURES.find(facts, year, name))}
        checks = [check for name in judged if (check := CHECKS.find(facts, year, name))]
    return value_changes(sealed, figures), result_changes(judged, checks)


def as_sealed(snapshot: Snapshot, seal: YearSealed) -> Snapshot:
    return snapshot.as_recorded().at(seal.as_at, snapshot.stream.head_at(seal.sealed_position))


def excuses(then: Snapshot, seal: YearSealed) -> dict[tuple[Kind, str], Excuse]:
    """The corrections that explain where a seal differs from today's results for its own moment."""
    if seal.version == VERSION:
        return {}
    reworking = Reworking(Sealed(then, then.calendar.year(seal.year)), seal.version)
    figures, checks = differences_from(then, seal)
    differences: dict[tuple[Kind, str], str | None] = {
        **{("figures", name): each["from"] for name, each in figures.items()},
        **{("checks", name): each["from"] for name, each in checks.items()},
    }
    found = {which: reworking.excuse(*which, value) for which, value in differences.items()}
    return {which: excuse for which, excuse in found.items() if excuse}


def against_seal(snapshot: Snapshot, seal: YearSealed) -> SealJson:
    moved, overturned = differences_from(snapshot, seal)
    excused = excuses(as_sealed(snapshot, seal), seal) if moved or overturned else {}

    def corrected(kind: Kind, names: Iterable[str]) -> dict[str, str]:
        return {name: excused[kind, name].why for name in names if (kind, name) in excused}

    return {
        "seal": seal.position,
        "as_at": seal.as_at.isoformat(),
        "position": seal.sealed_position,
        "head": seal.head,
        "version": seal.version,
        "figures": moved,
        "checks": overturned,
        "corrected_figures": corrected("figures", moved),
        "corrected_checks": corrected("checks", overturned),
    }


def between(
    start: Snapshot, end: Snapshot, year: Year
) -> tuple[dict[str, ValueChange], dict[str, ResultChange]]:
    before, after = (contents.figures(each.facts, year) for each in (start, end))
    figures = value_changes(values(before), after)
    for name in figures.keys() - after.keys():
        figures[name]["unit"] = before[name].unit
    judged = results(contents.checks(start.facts, year))
    return figures, result_changes(judged, contents.checks(end.facts, year))

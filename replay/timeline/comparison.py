"""Where a year's figures and checks differ from what they were, or from a seal."""

import json
from collections.abc import Iterable, Mapping
from typing import Literal

from ledger.events.audit import YearSealed
from ledger.years import Year
from projections import contents, corrections
from projections.catalogue import CHECKS, FIGURES
from projections.check import Check
from projections.figure import Figure
from replay.shapes import ResultChange, SealJson, ValueChange, exact
from replay.timeline.snapshot import Snapshot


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


def against_seal(snapshot: Snapshot, seal: YearSealed, *, named_only: bool) -> SealJson:
    """`named_only` leaves out what the seal does not name, as a later release may report more."""
    facts, year = snapshot.facts, snapshot.calendar.year(seal.year)
    sealed, judged = json.loads(seal.figures), json.loads(seal.checks)
    figures, checks = contents.figures(facts, year), contents.checks(facts, year)
    if named_only:
        # By name, so that no change to what a report lists can break a seal.
        figures = {name: each for name in sealed if (each := FIGURES.find(facts, year, name))}
        checks = [check for name in judged if (check := CHECKS.find(facts, year, name))]
    moved, overturned = value_changes(sealed, figures), result_changes(judged, checks)

    def corrected(kind: Literal["figures", "checks"], names: Iterable[str]) -> dict[str, str]:
        found = {
            name: corrections.explaining(facts, year, kind, name, seal.version) for name in names
        }
        return {name: " ".join(each.why for each in why) for name, why in found.items() if why}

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

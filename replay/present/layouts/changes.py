"""Rows that set figures and checks side by side at two moments."""

from collections.abc import Iterator, Mapping

from ledger.events.audit import YearSealed
from ledger.years import Year, brief
from projections.engine.catalogue import CHECKS, FIGURES
from projections.engine.facts import Facts
from replay.present import display
from replay.present.tables import Labelled, Mention, Number, Row, Table
from replay.shapes import ResultChange, SealJson, ValueChange


def label_of(facts: Facts, year: Year, name: str) -> str:
    found = FIGURES.find(facts, year, name)
    return found.heading.label if found and found.heading else ""


def change_rows(
    facts: Facts, year: Year, figures: Mapping[str, ValueChange], checks: Mapping[str, ResultChange]
) -> Iterator[Row]:
    for name, verdicts in checks.items():
        results = (
            display.RESULTS.get(each or "", "not listed")
            for each in (verdicts["from"], verdicts["to"])
        )
        check = CHECKS.find(facts, year, name)
        yield Row(
            [Labelled(check.label if check else "The check", name), *map(Number, results)], "total"
        )
    for name in sorted(figures, key=lambda each: (each != "tar", not is_headline(each))):
        change = figures[name]
        values = (display.full(each, change["unit"]) for each in (change["from"], change["to"]))
        yield Row(
            [Mention(name, str(year), label=label_of(facts, year, name)), *map(Number, values)]
        )


def is_headline(name: str) -> bool:
    stem = name.partition("[")[0]
    return stem in ("tar", "side.permissible", "side.change", "price_cap") or stem.endswith(
        (".opening", ".closing")
    )


def seal_table(facts: Facts, sealed: SealJson, seal: YearSealed) -> Table:
    rows = list(change_rows(facts, facts.year(seal.year), sealed["figures"], sealed["checks"]))
    when = f"#{seal.position}, as at {brief(seal.as_at)} and position {seal.sealed_position}"
    if not rows:
        return Table("Sealed", [], [], note=f"This view agrees with the seal ({when}).")
    reasons = dict.fromkeys(
        [*sealed["corrected_figures"].values(), *sealed["corrected_checks"].values()]
    )
    corrected = f" Corrected since version {seal.version}: {' '.join(reasons)}" if reasons else ""
    note = f"Seal {when}.{corrected}"
    return Table("This view differs from the seal", ["", "Sealed", "Now"], rows, note=note)

"""Reading quarters of the consumer price index, all on one reference base."""

from collections.abc import Sequence
from datetime import datetime

from ledger.events.base import NO_YEAR, Subject
from ledger.events.revenue import CpiIndexPublished
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure, recorded, unknown

INDEX = "index"


@remembered
def _first_known(facts: Facts) -> dict[Subject, datetime]:
    return {each.subject: each.known_at for each in facts.live(CpiIndexPublished, NO_YEAR)[::-1]}


def bases_holding(facts: Facts, quarters: Sequence[str]) -> list[str]:
    """The bases that hold all these quarters, first the one that had them all first."""
    known = _first_known(facts)
    completed = [
        (max(known[quarter, base] for quarter in quarters), str(base))
        for first, base in known
        if first == quarters[0] and all((quarter, base) in known for quarter in quarters)
    ]
    return [base for _, base in sorted(completed)]


def on_base(facts: Facts, quarter: str, base: str) -> Figure:
    event = facts.standing(CpiIndexPublished, NO_YEAR).get((quarter, base))
    return recorded(event, unit=INDEX) if event else unknown(f"cpi_index for {quarter} ({base})")


def among(facts: Facts, quarter: str, quarters: Sequence[str]) -> Figure:
    if bases := bases_holding(facts, quarters):
        return on_base(facts, quarter, bases[0])
    held = {each for each, _ in _first_known(facts)}
    absent = [f"cpi_index for {each}" for each in quarters if each not in held]
    return unknown(*absent or [f"cpi_index for {' and '.join(quarters)} on one base"])

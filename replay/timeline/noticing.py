"""Every notice on a year of a snapshot: those of the rules, and those about its seals."""

from collections.abc import Iterator

from ledger.events.audit import YearSealed
from ledger.years import Year
from projections import contents
from projections.engine.asking import with_confirmation
from projections.engine.facts import fate
from projections.engine.figure import events_behind
from projections.engine.notice import Notice, topic
from projections.notices.year import notices_on
from replay.timeline.comparison import differences_from, seal_of
from replay.timeline.snapshot import Snapshot

SEAL_LAPSED = topic("seal-lapsed", "A seal of the year was superseded or retracted.")
UNLIKE_THE_SEAL = topic("unlike-the-seal", "The year is no longer as it was sealed.")


def _on_its_seals(snapshot: Snapshot, year: Year) -> Iterator[Notice]:
    for earlier in snapshot.shelf((YearSealed.type, year)):
        if rival := snapshot.facts.displaced_by(earlier):
            lapse = f"{fate(earlier, rival)} by #{rival.position}"
            text = f"This year's seal at #{earlier.position} was {lapse}."
            yield SEAL_LAPSED(text, year, [earlier, rival], (earlier.known_at,))
    if seal := seal_of(snapshot, year):
        figures, checks = differences_from(snapshot, seal)
        if moved := [*figures, *checks]:
            since = events_behind(contents.figures(snapshot.facts, year).values(), seal.as_at)
            text = f"This view differs from what was sealed at #{seal.position}."
            yield UNLIKE_THE_SEAL(text, year, [seal, *since], tuple(sorted(moved)))


def notices_on_year(snapshot: Snapshot, year: Year) -> list[Notice]:
    sealed = (with_confirmation(snapshot.facts, each) for each in _on_its_seals(snapshot, year))
    return [*notices_on(snapshot.facts, year), *sealed]

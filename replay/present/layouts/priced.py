"""A year as it was priced, beside what is known now. Nothing is shown where they agree."""

from collections.abc import Iterator

from ledger.years import Year, brief
from projections.core import side, tar
from projections.core.priced import is_constrained, tariff_classes
from projections.core.pricing import priced_at, when_priced
from projections.facts import Facts
from projections.figure import Figure, as_known
from replay.present.layouts.revenue import tar_parts
from replay.present.tables import Row, Table

_MOST_EVENTS = 20


def _tar(facts: Facts, year: Year) -> Iterator[Table]:
    moment, then = priced_at(facts, year), when_priced(facts, year)
    pairs = zip(tar_parts(then, year), tar_parts(facts, year), strict=True)
    rows = [
        Row([label, priced := as_known(before, moment, now), now, now - priced])
        for (label, before), (_, now) in pairs
    ]
    priced, now = tar.tar_as_priced(facts, year), tar.tar(facts, year)
    rows.append(Row(["Total allowable revenue (TAR)", priced, now, now - priced], "total"))
    columns = ["", f"As priced\n{brief(moment)}", "As now\nknown", "Change"]
    note = "The checks on the proposal keep to TAR as priced. The change goes to the balance."
    yield Table("TAR as priced, and as now known ($'000)", columns, rows, note=note)
    events = tar.news_since_pricing(facts, year)
    listed = [Row([each, brief(each.known_at)]) for each in events[:_MOST_EVENTS]]
    more = f"And {len(events) - _MOST_EVENTS:,} more." * (len(events) > _MOST_EVENTS)
    yield Table(
        "What became known of TAR after it was priced", ["Event", "Known"], listed, note=more
    )


def side_tables(facts: Facts, year: Year) -> Iterator[Table]:
    moment, then = priced_at(facts, year), when_priced(facts, year)
    rows, has_moved = [], False
    for each in tariff_classes(then, year) if is_constrained(then, year) else ():
        before: list[Figure] = [side.change(then, year, each), side.permissible(then, year)]
        after = [side.change(facts, year, each), side.permissible(facts, year)]
        verdict = side.side_constraint(facts, year, each)
        if verdict.is_overtaken or all(figure.value is not None for figure in before):
            has_moved |= verdict.is_overtaken
            has_moved |= [one.value for one in before] != [one.value for one in after]
            cells = [as_known(old, moment, new) for old, new in zip(before, after, strict=True)]
            rows.append(Row([each, *cells, verdict]))
    if has_moved:
        title = f"Side constraints as priced on {brief(moment)}"
        note = "The results are these. The table above has the figures as now known."
        yield Table(title, ["Class", "Change", "Limit", "Result"], rows, note=note)


def tar_tables(facts: Facts, year: Year) -> list[Table]:
    has_moved = tar.tar_as_priced(facts, year).value != tar.tar(facts, year).value
    return list(_tar(facts, year)) if has_moved else []

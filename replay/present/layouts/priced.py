"""A year as it was priced, beside what is known now. Nothing is shown where they agree."""

from collections.abc import Iterator

from ledger.years import Year, brief
from projections.checks import side_constraint
from projections.engine.as_priced import first_known
from projections.engine.facts import Facts
from projections.engine.figure import as_known
from projections.inputs.proposed import proposed_at
from projections.inputs.tariff_revenue import tariff_classes
from projections.proposal import headroom
from projections.workings import revenue_cap, side_limit
from replay.present.layouts.revenue import tar_parts
from replay.present.tables import Row, Table

_MOST_EVENTS = 20


def _tar(facts: Facts, year: Year) -> Iterator[Table]:
    if (found := first_known(facts, year, revenue_cap.tar)) is None:
        return
    moment, then = found.moment, found.among(facts)
    pairs = zip(tar_parts(then, year), tar_parts(facts, year), strict=True)
    rows = [
        Row([label, priced := as_known(before, moment, now), now, now - priced])
        for (label, before), (_, now) in pairs
    ]
    priced, now = revenue_cap.tar_as_priced(facts, year), revenue_cap.tar(facts, year)
    rows.append(Row(["Total allowable revenue (TAR)", priced, now, now - priced], "total"))
    columns = ["", f"As priced\n{brief(moment)}", "As now\nknown", "Change"]
    note = "The checks on the proposal keep to TAR as priced. The change goes to the balance."
    yield Table("TAR as priced, and as now known ($'000)", columns, rows, note=note)
    events = revenue_cap.news_since_pricing(facts, year)
    listed = [Row([each, brief(each.known_at)]) for each in events[:_MOST_EVENTS]]
    more = f"And {len(events) - _MOST_EVENTS:,} more." if len(events) > _MOST_EVENTS else ""
    yield Table(
        "What became known of TAR after it was priced", ["Event", "Known"], listed, note=more
    )


def side_tables(facts: Facts, year: Year) -> Iterator[Table]:
    if not side_constraint.has_moved_since_pricing(facts, year):
        return
    rows = [
        Row(
            [
                each,
                side_limit.change_as_priced(facts, year, each),
                side_limit.permissible_as_priced(facts, year),
                headroom.headroom(facts, year, each),
                side_constraint.side_constraint(facts, year, each),
            ]
        )
        for each in tariff_classes(facts, year)
    ]
    title = f"Side constraints as priced on {brief(proposed_at(facts, year))} ($'000)"
    note = "The limit and last year's prices are as priced. Each result is the one given then."
    yield Table(title, ["Class", "Change", "Limit", "Headroom", "Result"], rows, note=note)


def tar_tables(facts: Facts, year: Year) -> list[Table]:
    has_moved = revenue_cap.tar_as_priced(facts, year).value != revenue_cap.tar(facts, year).value
    return list(_tar(facts, year)) if has_moved else []

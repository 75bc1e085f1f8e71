"""An explanation for people: each step by its label, with its formula in words and in code."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.events.titles import capitalised, title
from ledger.years import brief
from projections.engine import writing
from projections.engine.facts import Facts
from projections.engine.figure import Figure, events_behind
from projections.inputs.documents import documents_of
from projections.notices.unused import Unused, beaten_by_a_formula
from replay.present import display
from replay.present.formulas import Moments, in_labels, in_words, name_and_year, source_of
from replay.present.gaps import in_plain_words
from replay.present.tables import Cell, Documents, Gap, Mention, Number, Row, Table, not_recorded

_LONGEST_FORMULA = 600


def inputs_of(figure: Figure) -> list[Figure]:
    """Each named figure, event, assumption and gap in its own formula, once."""
    if source_of(figure) is not figure:
        return []
    told = (t for t in writing.terms(figure) if t.heading or t.recorded or t.assumed or t.missing)
    return list({term if term.heading else name_and_year(term): term for term in told}.values())


class Context(NamedTuple):
    """What an explanation tells of a figure that the figure itself does not know."""

    facts: Facts
    moments: Moments

    def as_at(self, figure: Figure) -> str:
        return brief(self.moments[figure]) if figure in self.moments else ""

    def beaten_by(self, figure: Figure) -> list[Unused]:
        """The recorded values that it was worked out in place of."""
        if figure.heading is None or figure in self.moments:
            return []
        found = beaten_by_a_formula(self.facts, figure.heading.year)
        return [each for each in found if each.instead is figure]


def _renamings(figure: Figure) -> list[Figure]:
    """The figure, and each of the same year that it is only another name for."""
    chain = [figure]
    while (inner := chain[-1].operands[0]).heading and figure.heading:
        if inner.heading.year != figure.heading.year:
            break
        chain.append(inner)
    return chain


def _worked_from(figure: Figure) -> list[Figure]:
    return inputs_of(_renamings(figure)[-1])


def _term_row(term: Figure, context: Context) -> Row:
    name, year = name_and_year(term)
    source = source_of(_renamings(term)[-1] if term.heading else term)
    value, as_at = Number(display.full(term.value, term.unit)), context.as_at(term)
    remark: Cell = "nil assumed" if source.assumed else (f"as at {as_at}" if as_at else "")
    if source.recorded:
        remark = f"#{source.recorded.event.position}"
    if term.heading and year:
        return Row([Mention(name, year, as_at, label=term.heading.label), year, value, remark])
    if source.recorded:
        label = capitalised(title(source.recorded.event.type))
        return Row([f"{label} ({name})", year or "", value, remark])
    return Row(
        [Gap(name) if term.missing else in_plain_words(name), "", value, remark or "not recorded"]
    )


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]} …"


def _step(figure: Figure, context: Context, said: set[str]) -> Table:
    chain = _renamings(figure)
    inner, headings = chain[-1], [each.heading for each in chain if each.heading]
    source = source_of(inner)
    code = in_words(inner, context.moments) + (f": no {source.assumed}" if source.assumed else "")
    lines = [f"= {_cut(in_labels(inner))}"] if inputs_of(inner) else []
    lines.append(" = ".join([*(each.name for each in chain), _cut(code)]))
    notes = [f"Clause: {each}" for each in dict.fromkeys(h.clause for h in headings) if each]
    for reading in dict.fromkeys(each.reading for each in headings if each.reading):
        notes.append(f"Our reading: {'as above.' if reading in said else reading}")
        said.add(reading)
    for event, why, _ in (unused for each in chain for unused in context.beaten_by(each)):
        notes.append(f"Not used: {display.describe(event)}, because {why}")
    as_at = context.as_at(figure)
    when = f"{headings[0].year}" + (f", as at {as_at}" if as_at else "")
    value = display.full(figure.value, figure.unit) if figure.applies else "not applicable"
    heading = f"{headings[0].label}, {when} = {value}" + (
        f" ({figure.basis})" if figure.basis else ""
    )
    rows = [_term_row(term, context) for term in inputs_of(inner)]
    return Table(heading, ["", "", "", ""], rows, lead="\n".join(notes), formulae=lines)


def tables(root: Figure, depth: int | None, context: Context) -> Iterator[Table]:
    level, seen, shown = [root], set(_renamings(root)), [root]
    while level and (depth is None or (depth := depth - 1) > 0):
        worked = dict.fromkeys(t for figure in level for t in _worked_from(figure) if t.heading)
        level = []
        for term in worked:
            if _renamings(term)[-1] not in seen and _worked_from(term):
                seen.update(_renamings(term))
                level.append(term)
        shown += level
    said: set[str] = set()
    yield from (_step(figure, context, said) for figure in shown)
    yield from not_recorded("Not recorded", root.missing, None)
    events = sorted(events_behind([root]), key=lambda event: event.position)
    columns = ["Event", "Known", "Source", "Document"]
    named = {each.position: Documents(documents_of(context.facts, each)) for each in events}
    rows = [Row([e, brief(e.known_at), display.citation(e), named[e.position]]) for e in events]
    if not any(each.named for each in named.values()):
        columns, rows = columns[:-1], [Row(row.cells[:-1]) for row in rows]
    if rows:
        yield Table("The events behind it", columns, rows)

"""A figure's explanation: its formula and clause, and so on down to events and their sources."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledger.years import Year, brief
from projections import contents, formula
from projections.facts import Facts
from projections.figure import Figure, earlier_moments, events_behind, walk
from projections.unused import Unused, beaten_by_a_formula
from projections.wording import mentioned
from replay.answer import Answer
from replay.present import display
from replay.present.formulas import Moments, in_words, name_and_year, source_of
from replay.present.tables import Mention, Number, Row, Table
from replay.shapes import ExplainJson, Node, exact
from replay.timeline.snapshot import Snapshot

_COLUMNS = (
    "depth",
    "name",
    "year",
    "value",
    "unit",
    "formula",
    "clause",
    "reading",
    "position",
    "source",
    "as_known_at",
)
_LONGEST_FORMULA = 600


def inputs_of(figure: Figure) -> list[Figure]:
    """Each named figure, event, assumption and gap in its own formula, once."""
    if source_of(figure) is not figure:
        return []
    told = (t for t in formula.terms(figure) if t.heading or t.recorded or t.assumed or t.missing)
    return list({term if term.heading else name_and_year(term): term for term in told}.values())


class _Context(NamedTuple):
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


def _node(figure: Figure, context: _Context) -> Node:
    name, year = name_and_year(figure)
    source, heading = source_of(figure), figure.heading
    node: Node = {
        "name": name,
        "year": year,
        "value": exact(figure.value, figure.unit),
        "unit": figure.unit,
        "label": heading.label if heading else name,
        "formula": in_words(figure, context.moments),
        "basis": figure.basis,
        "missing": list(figure.missing),
        "inputs": [],
    }
    if source.recorded:
        node["event"] = source.recorded.event.flat()
    if source.assumed:
        node["assumed_nil"] = True
    if heading and heading.clause:
        node["clause"] = heading.clause
    if heading and heading.reading:
        node["reading"] = heading.reading
    if heading and heading.under:
        node["selected_by"] = heading.under.flat()
    if heading and (stated := figure.operands[0].stated_by):
        node["stated_by"] = stated.flat()
    if figure in context.moments:
        node["as_known_at"] = context.moments[figure].isoformat()
    for event, why, _ in context.beaten_by(figure):
        node["not_used"] = {**event.flat(), "why": why}
    return node


def _tree(root: Figure, context: _Context) -> Node:
    """A figure that is used again is spelt out only the first time."""
    top: list[Node] = []
    done: set[Figure] = set()
    waiting = [(root, top)]
    while waiting:
        figure, siblings = waiting.pop()
        siblings.append(node := _node(figure, context))
        terms = inputs_of(figure)
        if terms and figure in done:
            node["repeated"] = True
        else:
            done.add(figure)
            waiting += [(term, node["inputs"]) for term in reversed(terms)]
    return top[0]


def _term_row(term: Figure, context: _Context) -> Row:
    name, year = name_and_year(term)
    source = source_of(term)
    value = Number(display.full(term.value, term.unit))
    if source.recorded:
        return Row([name, year or "", value, f"#{source.recorded.event.position}"])
    if term.heading and year:
        as_at = context.as_at(term)
        remark = "nil assumed" if source.assumed else f"as at {as_at}" * bool(as_at)
        return Row([Mention(name, year, as_at), year, value, remark])
    return Row([name, "", value, "nil assumed" if source.assumed else "not recorded"])


def _step(figure: Figure, context: _Context) -> Table:
    name, year = name_and_year(figure)
    text, source = in_words(figure, context.moments), source_of(figure)
    if len(text) > _LONGEST_FORMULA:
        text = f"{text[:_LONGEST_FORMULA]} …"
    line, notes = f"= {text}" + f": no {source.assumed}" * bool(source.assumed), []
    if figure.heading:
        notes += [f"Clause: {figure.heading.clause}"] * bool(figure.heading.clause)
        notes += [f"Our reading: {figure.heading.reading}"] * bool(figure.heading.reading)
    for event, why, _ in context.beaten_by(figure):
        notes.append(f"Not used: {display.describe(event)}, because {why}")
    if as_at := context.as_at(figure):
        year = f"{year}, as at {as_at}"
    value = display.full(figure.value, figure.unit) if figure.applies else "not applicable"
    title = f"{name} {year} = {value}" + f" ({figure.basis})" * bool(figure.basis)
    rows = [_term_row(term, context) for term in inputs_of(figure)]
    return Table(title, ["", "", "", ""], rows, lead="\n".join(notes), formulae=[line])


def _tables(root: Figure, depth: int | None, context: _Context) -> Iterator[Table]:
    level, seen, shown = [root], {root}, [root]
    while level and (depth is None or (depth := depth - 1) > 0):
        worked = (term for figure in level for term in inputs_of(figure) if term.heading)
        level = [term for term in dict.fromkeys(worked) if term not in seen and inputs_of(term)]
        seen.update(level)
        shown += level
    yield from (_step(figure, context) for figure in shown)
    if root.missing:
        yield Table("Not recorded", [""], [Row([name]) for name in root.missing])
    events = sorted(events_behind([root]), key=lambda event: event.position)
    rows = [Row([e, brief(e.known_at), display.citation(e)]) for e in events]
    if rows:
        yield Table("The events behind it", ["Event", "Known", "Source"], rows)


def _flattened(tree: Node) -> Iterator[Mapping[str, object]]:
    waiting = [(tree, 0)]
    while waiting:
        node, depth = waiting.pop()
        yield {**node.get("event", {}), **node, "depth": depth}
        waiting += [(term, depth + 1) for term in reversed(node["inputs"])]


def explain(snapshot: Snapshot, name: str, year: Year, depth: int | None) -> Answer[ExplainJson]:
    figure = contents.require(snapshot.facts, year, name)
    context = _Context(snapshot.facts, earlier_moments([figure]))
    tree = _tree(figure, context)
    unused = (
        f"Not used: {mentioned([event])}, because {why}"
        for each in walk([figure])
        for event, why, _ in context.beaten_by(each)
    )
    data: ExplainJson = {**snapshot.header_for(year, *unused), **tree}
    return Answer(
        data,
        f"{snapshot.network} {year}: {tree['label']}",
        snapshot.caption(),
        lambda: list(_tables(figure, depth, context)),
        _COLUMNS,
        lambda: _flattened(tree),
        data["warnings"],
    )

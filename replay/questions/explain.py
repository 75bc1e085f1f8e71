"""A figure's explanation: its formula and clause, and so on down to events and their sources."""

from collections.abc import Iterator, Mapping

from ledger.years import Year
from projections import contents
from projections.engine.asking import with_confirmation
from projections.engine.figure import Figure, earlier_moments, walk
from projections.notices.inputs import not_used
from replay.answer import CUT_COLUMNS, Answer
from replay.present.formulas import in_words, name_and_year, source_of
from replay.present.layouts.explanation import Context, inputs_of, tables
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
    *CUT_COLUMNS,
    "as_known_at",
)


def _node(figure: Figure, context: Context) -> Node:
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


def _tree(root: Figure, context: Context) -> Node:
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


def _flattened(tree: Node) -> Iterator[Mapping[str, object]]:
    waiting = [(tree, 0)]
    while waiting:
        node, depth = waiting.pop()
        yield {**node.get("event", {}), **node, "depth": depth}
        waiting += [(term, depth + 1) for term in reversed(node["inputs"])]


def explain(snapshot: Snapshot, name: str, year: Year, depth: int | None) -> Answer[ExplainJson]:
    figure = contents.require(snapshot.facts, year, name)
    context = Context(snapshot.facts, earlier_moments([figure]))
    tree = _tree(figure, context)
    beaten = {found.event.position for each in walk([figure]) for found in context.beaten_by(each)}
    years = sorted(
        {each.heading.year for each in walk([figure]) if each.heading and context.beaten_by(each)}
    )
    unused = (
        with_confirmation(snapshot.facts, each)
        for its_year in years
        for each in not_used(snapshot.facts, its_year)
        if any(event.position in beaten for event in each.events)
    )
    data: ExplainJson = {**snapshot.header_for(year, *figure.questions, *unused), **tree}
    return Answer(
        data,
        f"{snapshot.network} {year}: {tree['label']}",
        snapshot.caption(),
        lambda: list(tables(figure, depth, context)),
        _COLUMNS,
        lambda: _flattened(tree),
        data["notices"],
    )

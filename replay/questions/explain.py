"""A figure's explanation: its formula and clause, and so on down to events and their sources."""

from collections.abc import Iterator, Mapping

from ledger.years import Year, brief
from projections import contents, formula
from projections.figure import Figure, events_behind
from replay.answer import Answer
from replay.present import display
from replay.present.formulas import in_words, name_and_year, source_of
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
)
_LONGEST_FORMULA = 600


def inputs_of(figure: Figure) -> list[Figure]:
    """Each named figure, event, assumption and gap in its own formula, once."""
    if source_of(figure) is not figure:
        return []
    told = (t for t in formula.terms(figure) if t.heading or t.recorded or t.assumed or t.missing)
    return list({name_and_year(term): term for term in told}.values())


def _node(figure: Figure) -> Node:
    name, year = name_and_year(figure)
    source, heading = source_of(figure), figure.heading
    node: Node = {
        "name": name,
        "year": year,
        "value": exact(figure.value, figure.unit),
        "unit": figure.unit,
        "label": heading.label if heading else name,
        "formula": in_words(figure),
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
    return node


def _tree(root: Figure) -> Node:
    """A figure that is used again is spelt out only the first time."""
    top: list[Node] = []
    done: set[Figure] = set()
    waiting = [(root, top)]
    while waiting:
        figure, siblings = waiting.pop()
        siblings.append(node := _node(figure))
        terms = inputs_of(figure)
        if terms and figure in done:
            node["repeated"] = True
        else:
            done.add(figure)
            waiting += [(term, node["inputs"]) for term in reversed(terms)]
    return top[0]


def _term_row(term: Figure) -> Row:
    name, year = name_and_year(term)
    source = source_of(term)
    value = Number(display.full(term.value, term.unit))
    if source.recorded:
        return Row([name, year or "", value, f"#{source.recorded.event.position}"])
    if term.heading and year:
        return Row([Mention(name, year), year, value, "nil assumed" * bool(source.assumed)])
    return Row([name, "", value, "nil assumed" if source.assumed else "not recorded"])


def _step(figure: Figure) -> Table:
    name, year = name_and_year(figure)
    text, source = in_words(figure), source_of(figure)
    if len(text) > _LONGEST_FORMULA:
        text = f"{text[:_LONGEST_FORMULA]} …"
    notes = [f"= {text}" + f": no {source.assumed}" * bool(source.assumed)]
    if figure.heading:
        notes += [f"Clause: {figure.heading.clause}"] * bool(figure.heading.clause)
        notes += [f"Our reading: {figure.heading.reading}"] * bool(figure.heading.reading)
    value = display.full(figure.value, figure.unit) if figure.applies else "not applicable"
    title = f"{name} {year} = {value}" + f" ({figure.basis})" * bool(figure.basis)
    rows = list(map(_term_row, inputs_of(figure)))
    return Table(title, ["", "", "", ""], rows, lead="\n".join(notes))


def _tables(root: Figure, depth: int | None) -> Iterator[Table]:
    level, seen, shown = [root], {root}, [root]
    while level and (depth is None or (depth := depth - 1) > 0):
        worked = (term for figure in level for term in inputs_of(figure) if term.heading)
        level = [term for term in dict.fromkeys(worked) if term not in seen and inputs_of(term)]
        seen.update(level)
        shown += level
    yield from map(_step, shown)
    if root.missing:
        yield Table("Not recorded", [""], [Row([name]) for name in root.missing])
    events = sorted(events_behind([root]), key=lambda event: event.position)
    rows = [
        Row([e, brief(e.known_at), "\n".join(filter(None, (e.source, e.note)))]) for e in events
    ]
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
    tree = _tree(figure)
    data: ExplainJson = {**snapshot.header_for(year), **tree}
    return Answer(
        data,
        f"{snapshot.network} {year}: {tree['label']}",
        snapshot.caption(),
        lambda: list(_tables(figure, depth)),
        _COLUMNS,
        lambda: _flattened(tree),
        data["warnings"],
    )

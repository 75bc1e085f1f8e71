"""The compliance report: each check with its clause, result and margin, failures first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from ledger.events.base import Event
from ledger.years import brief
from projections.engine.check import Check, Result
from projections.engine.notice import Notice
from projections.engine.wording import some
from replay.present.gaps import in_plain_words
from replay.present.tables import Cell, Labelled, Row, Table, not_recorded

_VERDICTS = {
    "fail": "Does not comply",
    "unknown": "No failure found, but not all can be decided",
    "pass": "Complies with the checks listed",
    "not_applicable": "No check applies",
}


def worst_first(checks: Iterable[Check]) -> list[Check]:
    return sorted(checks, key=lambda check: get_args(Result).index(check.result))


def verdict(checks: Iterable[Check]) -> str:
    results = [check.result for check in worst_first(checks)]
    counts = (f"{results.count(each)} {each.replace('_', ' ')}" for each in dict.fromkeys(results))
    return f"{_VERDICTS[results[0]]}: {', '.join(counts)}" if results else "Nothing to check"


def _margin(check: Check) -> Cell:
    return check.margin if check.margin and not check.missing else ""


def failures(title: str, checks: Iterable[Check]) -> Table:
    rows = [
        Row([each, _margin(each), Labelled(f"Not met: {each.label}", each.name, each.detail)])
        for each in checks
    ]
    return Table(title, ["Result", "Margin", "What to do"], rows, "full")


def _numbered(texts: Iterable[str]) -> dict[str, int]:
    return {text: n for n, text in enumerate(dict.fromkeys(filter(None, texts)), 1)}


def report(checks: Iterable[Check]) -> Iterator[Table]:
    """The verdict and what to do, then every check, then each clause and reading once."""
    ordered = worst_first(checks)
    failed = [each for each in ordered if each.result == "fail"]
    missing = [name for each in ordered if each.result == "unknown" for name in each.missing]
    lead = "" if failed or missing else "There is nothing to do."
    yield failures(verdict(ordered), failed)._replace(lead=lead)
    yield from not_recorded("To decide the rest, record", missing)
    clauses = _numbered(each.clause for each in ordered)
    readings = _numbered(each.reading for each in ordered)

    def row(check: Check) -> Row:
        detail = check.detail if check.result != "fail" else ""
        # Its detail has already named the questions.
        if lacks := check.missing[len(check.open_questions) :]:
            detail += f" It lacks: {some([in_plain_words(each) for each in lacks], 2)}."
        cited = [f"C{clauses[check.clause]}"] if check.clause else []
        cited += [f"R{readings[check.reading]}"] if check.reading else []
        told = Labelled(check.label, check.name, detail.strip())
        return Row([check, _margin(check), told, " ".join(cited)])

    note = "A margin is the room left. It is negative where a check fails."
    columns = ["Result", "Margin", "Check", "Under"]
    yield Table("Each check", columns, list(map(row, ordered)), "full", note)
    for title, letter, texts in (
        ("Clauses", "C", clauses),
        ("Our readings, where no source spells the rule out", "R", readings),
    ):
        if texts:
            yield Table(title, ["", ""], [Row([f"{letter}{n}", text]) for text, n in texts.items()])


def confirmed(notices: Sequence[tuple[Notice, Event]]) -> Iterator[Table]:
    """Who said that each question or note is right as it stands, and why."""
    rows = [
        Row(
            [
                Labelled(notice.text, notice.id, ""),
                given.note or "",
                f"{given.recorded_by or 'what-if'}\n{brief(given.known_at)}, #{given.position}",
            ]
        )
        for notice, given in notices
    ]
    if rows:
        yield Table("Confirmed", ["Question or note", "Reason", "By"], rows)

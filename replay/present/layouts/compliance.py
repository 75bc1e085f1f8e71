"""The compliance report: each check with its clause, result and margin, failures first."""

from collections.abc import Iterable
from typing import get_args

from projections.check import Check, Result
from replay.present import display
from replay.present.tables import Row, Table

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


def _account_of(check: Check) -> str:
    lines = [
        f"{check.label} ({check.name})",
        check.detail,
        f"To decide it, record: {display.some(check.missing)}." if check.missing else "",
        f"Clause: {check.clause}",
        f"Our reading: {check.reading}" if check.reading else "",
    ]
    return "\n".join(filter(None, lines))


def table(checks: Iterable[Check]) -> Table:
    ordered = worst_first(checks)
    rows = [
        Row([check, check.margin if check.margin and not check.missing else "", _account_of(check)])
        for check in ordered
    ]
    note = "A margin is the room left. It is negative where a check fails."
    return Table(verdict(ordered), ["Result", "Margin", "Check"], rows, "full", note)

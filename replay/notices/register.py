"""Declaring a note on an import. It is about the rows, so it is shown once and is not kept."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ledger.reading.drafts import Draft
from projections.engine.notice import Notice, topic
from replay.planning.plan import Plan


class Remark(NamedTuple):
    message: str
    draft: Draft | None = None  # the row that it is about
    column: str | None = None


Find = Callable[[Plan], Iterator[Notice]]
FINDERS: dict[str, Find] = {}


def import_note(code: str, summary: str) -> Callable[[Callable[[Plan], Iterable[Remark]]], Find]:
    its_topic = topic(code, summary)

    def declare(rule: Callable[[Plan], Iterable[Remark]]) -> Find:
        def find(plan: Plan) -> Iterator[Notice]:
            for message, draft, column in rule(plan):
                if draft is None:
                    yield its_topic(message)
                else:
                    is_new = draft.event.position > 0
                    yield its_topic(
                        str(draft.fault(column, message)), None, [draft.event] if is_new else []
                    )

        FINDERS[code] = find
        return find

    return declare

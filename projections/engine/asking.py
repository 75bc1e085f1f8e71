"""Confirming a notice, and marking a figure with the question that it rests on."""

from dataclasses import replace

from ledger.events.audit import NoticeConfirmed
from projections.engine.facts import Facts, remembered
from projections.engine.figure import Figure, weaker
from projections.engine.notice import Notice, Reply, once_each


@remembered
def _confirmations(facts: Facts) -> dict[str, list[NoticeConfirmed]]:
    found: dict[str, list[NoticeConfirmed]] = {}
    for year in facts.years(NoticeConfirmed):
        for each in facts.live(NoticeConfirmed, year):
            found.setdefault(each.notice, []).append(each)
    return found


def with_confirmation(facts: Facts, notice: Notice) -> Notice:
    """A confirmation lapses once an event that the notice is about is recorded after it."""
    newest = max((each.position for each in notice.events), default=0)
    given = _confirmations(facts).get(notice.id, ()) if notice.year else ()
    in_force = [each for each in given if each.position > newest]
    return replace(notice, confirmed_by=in_force[-1]) if in_force else notice


def resting_on(facts: Facts, figure: Figure, question: Notice) -> Figure:
    """The figure keeps its value. While the question is open it is no firmer than an estimate."""
    if question.id in facts.settled:
        return figure
    asked = with_confirmation(facts, question)
    basis = weaker(figure.basis, "estimate") if asked.is_open_question else figure.basis
    return replace(figure, basis=basis, questions=once_each([*figure.questions, asked]))


def reply_to(question: Notice, later: Facts, then: Facts) -> Reply:
    """What `later` holds that answers a question which `then` left open."""
    if question.id in later.settled:
        return Reply(settled=frozenset([question.id]))
    reply = question.reply_from(question, later, then) if question.reply_from else Reply()
    if (confirmation := with_confirmation(later, question).confirmed_by) is None:
        return reply
    # It confirms the question as it then stood, so what was recorded before it counts too.
    before = (each for each in reply.events if each.position < confirmation.position)
    return Reply(frozenset([*before, confirmation]))

"""Events about the record itself, which give no amount to a figure."""

from datetime import datetime
from typing import Annotated, Literal, get_args

from ledger.cells import units, words
from ledger.events.base import Event, Faults, Name, Read, Subject, Text, Valued, Whole, Yearly
from ledger.units import AnyUnit


class FigurePublished(Valued):
    """A result as someone printed it, for `reconcile`."""

    type = "published"
    about = ("figure", "source")
    figure: Name
    unit: Annotated[str, Read(units.listed_or_price, get_args(AnyUnit))]


class EventRetracted(Event):
    """Stops the event at position `retracts` from counting. The note gives the reason."""

    type = "retraction"
    about = ("retracts",)
    retracts: Whole
    note: Text


class NoticeConfirmed(Yearly):
    """Says that what a question or note points out is right as it stands. The note says why."""

    type = "confirmation"
    about = ("notice",)

    notice: Annotated[str, Read(lambda cell: words.name(cell).lower())]
    note: Text


class DocumentAttached(Event):
    """Puts a document behind an event that is already recorded, at position `attaches`."""

    type = "attachment"
    attaches: Whole

    @property
    def subject(self) -> Subject:
        return self.attaches, *(self.documents or ())

    def faults(self) -> Faults:
        if not self.documents:
            yield "attaches", "an attachment needs its document. Give it with --attach."


class ReviewPolicySet(Event):
    """Whether each later write to the network must wait for a second person's approval."""

    type = "review_policy"
    required: Literal["yes", "no"]


class YearSealed(Yearly):
    """What was lodged for a year. Only the `seal` command makes one."""

    type = "seal"
    as_at: datetime
    sealed_position: int
    head: str
    version: str
    # JSON objects held as text, so that the record stays flat.
    figures: str
    checks: str

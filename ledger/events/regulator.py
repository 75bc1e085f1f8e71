"""How the events that were read from the regulator's report are known again."""

from ledger.events.base import Event

CITED_AS = "AER stakeholder report for"
# The same names in every year, so that a later report's amounts replace these and do not add.
WHOLE_AMOUNTS = {
    "incentive": "All incentive schemes",
    "adjustment": "Other annual adjustments",
    "pass_through": "Cost pass-throughs",
}


def report_cited(event: Event) -> str:
    """The report that an event's source names, without its cell. Empty for any other source."""
    return event.source.rpartition(", ")[0] if event.source.startswith(CITED_AS) else ""

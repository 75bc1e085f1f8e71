"""What a pricing proposal's statement holds: a page for the board, then the prescribed tables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.events.base import Event
from ledger.years import Year
from projections.engine.as_priced import first_known
from projections.engine.check import Check
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.notice import Notice
from projections.engine.stage import BEST
from projections.engine.wording import some
from projections.inputs.inflation import cpi_change
from projections.inputs.values import is_escalated, x_factor
from projections.workings import accounts, flows
from projections.workings.revenue_cap import tar
from replay.present import reports
from replay.present.gaps import in_plain_words
from replay.present.layouts import compliance, proposal
from replay.present.layouts.revenue import tar_parts
from replay.present.tables import Cell, Row, Table

_REVENUE, _ACCOUNTS = "Allowed revenue and side constraints", "Unders and overs accounts"
_BOUNDS, _TARIFFS, _CHECKS = "Cost bounds", "Tariffs", "Compliance"
# NER 6.18.2(b), in our words, from the list in Appendix 7 of Energex's 2016-17 proposal.
# Each has the section that bears on it, and what the ledger cannot supply.
_REQUIRED = (
    ("(1)", "The tariff classes", _TARIFFS, "The classes of alternative control services"),
    ("(2)", "The tariffs in each class", _TARIFFS, ""),
    ("(3)", "Each tariff's charging parameters", _TARIFFS, "The service that each one is for"),
    ("(4)", "Each class's expected revenue", _REVENUE, "The current year's expected revenue"),
    ("(5)", "How tariffs could vary within the year", "", ""),
    ("(6)", "DPPC, and its over or under recovery", _ACCOUNTS, "How it is passed on"),
    (
        "(6A)",
        "Scheme amounts, and their over or under recovery",
        _ACCOUNTS,
        "How they are passed on",
    ),
    ("(6B)", "That each amended scheme is still eligible", "", ""),
    (
        "(7)",
        "Compliance with the Rules and the determination",
        _CHECKS,
        "Whatever is not among the checks, and the audit report on t−2",
    ),
    ("(8)", "The change on last year", _REVENUE, "The nature of the changes to tariffs"),
)
_MOST_LISTED = 500
TO_WRITE = "To write: "
SIGNED_BY = "Prepared by", "Reviewed by", "Approved for the board"


class Statement(NamedTuple):
    title: str
    standing: list[str]  # what it is a statement of, a sentence to a line
    front: list[Table]
    sections: dict[str, list[Table]]
    caption: str


def _as_priced(facts: Facts, year: Year) -> Facts:
    priced = first_known(facts, year, tar)
    return priced.among(facts) if priced else facts


def _against_last_year(facts: Facts, year: Year) -> Table:
    """Last year's is the TAR that its prices were set on, whatever has been learned since."""
    then = _as_priced(facts, year - 1)

    def row(label: str, last: Figure, this: Figure) -> Row:
        return Row([label, last, this, this - last])

    parts = zip(tar_parts(then, year - 1), tar_parts(facts, year), strict=True)
    rows = [row(label, last, this) for (_, last), (label, this) in parts]
    if is_escalated(facts, year):
        rates = {"CPI change": cpi_change(facts, year), "X factor": x_factor(facts, year)}
        rows[1:1] = [Row([label, "", rate, ""], "item") for label, rate in rates.items()]
    total = row("Total allowable revenue (TAR)", tar(then, year - 1), tar(facts, year))
    rows.append(total._replace(style="total"))
    columns = ["", f"{year - 1}, as priced", str(year), "Change"]
    return Table("Total allowable revenue, and why it changes ($'000)", columns, rows)


def _balances(facts: Facts, year: Year) -> Table:
    rows = [
        Row(
            [
                each.label,
                accounts.opening(facts, year, each),
                accounts.true_up(facts, year, each),
                accounts.allowed(facts, year, each, BEST),
                accounts.closing(facts, year, each, accounts.stage_shown(facts, year, each)),
            ]
        )
        for each in flows.reported_accounts(facts, year)
        if flows.in_use(facts, year, each)
    ]
    columns = ["Account", "Opening balance", "True-up", "Allowed revenue", "Closing balance"]
    return Table("Balances ($'000)", columns, rows, note="A positive balance is owed to customers.")


def front(
    facts: Facts, year: Year, checks: Sequence[Check], questions: Sequence[Notice]
) -> Iterator[Table]:
    yield _against_last_year(facts, year)
    yield _balances(facts, year)
    failed = [each for each in checks if each.result == "fail"]
    lacks = dict.fromkeys(name for e in checks if e.result == "unknown" for name in e.missing)
    yield compliance.failures(compliance.verdict(checks), failed)._replace(
        lead=f"Not recorded: {some(list(map(in_plain_words, lacks)))}." if lacks else ""
    )
    asked = [Row([each.text]) for each in questions]
    yield Table("Open questions", [""], asked, note="" if asked else "There are none.")


def _required(sections: dict[str, list[Table]]) -> Table:
    def row(clause: str, what: str, section: str, rest: str) -> Row:
        where = section if sections.get(section) else ""
        yours: Cell = TO_WRITE + rest[0].lower() + rest[1:] if rest else ""
        return Row([f"6.18.2(b){clause}", what, where, yours if where else f"{TO_WRITE}all of it"])

    columns = ["Clause", "What it asks for", "Section", "Not in the ledger"]
    note = (
        "The list is our summary of the clause as it stood in 2016. Check it against the Rules "
        "now in force."
    )
    return Table("", columns, [row(*each) for each in _REQUIRED], note=note)


def sections(
    facts: Facts, year: Year, checks: Sequence[Check], on_the_rules: Sequence[Notice]
) -> dict[str, list[Table]]:
    to_confirm = [Row([f"{TO_WRITE}settle this, and delete it. {n.text}"]) for n in on_the_rules]
    found = {
        _REVENUE: reports.revenue_tables(facts, year),
        _ACCOUNTS: reports.account_tables(facts, year),
        _BOUNDS: list(proposal.cost_bounds(facts, year)),
        _TARIFFS: list(proposal.schedule_tables(facts, year)),
        "Price caps and quotes": list(proposal.service_tables(facts, year)),
        _CHECKS: [
            *compliance.report(checks),
            *([Table("", [""], to_confirm)] if to_confirm else []),
        ],
    }
    found["What the Rules require"] = [_required(found)]
    return {heading: tables for heading, tables in found.items() if tables}


def without_a_document(events: Sequence[Event]) -> Table:
    rows = [Row([each, each.source]) for each in events[:_MOST_LISTED]]
    more = f"And {len(events) - len(rows):,} more. The year's list of inputs has them all."
    note = more if events[_MOST_LISTED:] else "" if rows else "Every input has a document."
    return Table("", ["Input", "Source"], rows, note=note)

"""The formulae in force in a year, written so that a line can be copied into a formula event."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ledger.cells.words import folded
from ledger.events.formulas import FormulaStated
from ledger.years import Year
from projections.determination import Topic, clause_on, determination
from projections.engine.catalogue import FIGURES, own_clause
from projections.engine.facts import Facts
from projections.engine.figure import Figure, total
from projections.engine.stage import BEST
from projections.formulas.in_force import EVERY, formulas
from projections.inputs import inflation, wacc
from projections.inputs.stpis import amounts, falling_due, s_factor
from projections.notices.rulebook import unconfirmed
from projections.rules.account import ACCOUNTS
from projections.workings import (
    accounts,
    allowance,
    flows,
    metering,
    price_caps,
    revenue_cap,
    side_limit,
)
from replay.answer import Answer
from replay.present.formulas import in_general
from replay.present.tables import Table
from replay.shapes import RuleJson, RulesJson, Whose
from replay.timeline.snapshot import Snapshot

_COLUMNS = ("figure", "formula", "kind", "open", "whose", "clause", "reading", "label")
_AS_RECORDED = "as recorded"
_NOTHING_EARLIER = "as recorded, or else nil: the account holds no earlier year"
_MARKS: dict[Whose, str] = {
    "published": "",
    "ours": "OUR READING. ",
    "unconfirmed": "UNCONFIRMED. ",
    "own": "",  # its clause says so
}
_GUIDE = (
    "To change a line marked open, record it as a formula event. A value recorded as approved "
    "still beats it. In a bracket, * is each service."
)


class _Line(NamedTuple):
    named: Figure
    rule: Figure | str | None = None  # where it is not the named figure's own, as worked today
    topic: Topic = "tar"
    clause: str = ""  # where the topic's is not the rule's


def _stpis(facts: Facts, year: Year) -> Figure | str:
    if due := falling_due(facts, year, "$"):
        return total([allowance.by_factor(facts, year), *due])
    return _AS_RECORDED if amounts(facts, year) else allowance.by_factor(facts, year)


def _revenue(facts: Facts, year: Year) -> Iterator[_Line]:
    yield _Line(revenue_cap.tar(facts, year), revenue_cap.from_its_parts(facts, year))
    yield _Line(allowance.annual_revenue(facts, year), allowance.from_last_year(facts, year))
    by_index = _AS_RECORDED if year.kind == "half" else inflation.rulebook_formula(facts, year)
    yield _Line(inflation.cpi_change(facts, year), by_index)
    yield _Line(allowance.stpis(facts, year), _stpis(facts, year))
    yield _Line(s_factor(facts, year))
    yield from (
        _Line(part(facts, year))
        for part in (revenue_cap.factor_ar, revenue_cap.factor_i, revenue_cap.factor_b)
    )
    yield _Line(wacc.wacc(facts, year), wacc.with_inflation(facts, year), clause=wacc.CLAUSE)


def _side_constraint(facts: Facts, year: Year) -> Iterator[_Line]:
    yield _Line(side_limit.permissible(facts, year), topic="side")
    if side_limit.has_limit(facts, year):
        yield _Line(side_limit.overall_change(facts, year), topic="side")
    for letter in side_limit.changing_terms(facts, year):
        yield _Line(side_limit.increment(facts, year, letter), topic="side")


def _accounts(facts: Facts, year: Year) -> Iterator[_Line]:
    for account in (each for each in ACCOUNTS if flows.in_use(facts, year, each)):
        if account in metering.CAPPED:
            rule = metering.from_last_year(facts, year, account)
            yield _Line(metering.annual_revenue(facts, year, account), rule, account)
        earlier = accounts.brought_forward(facts, year, account)
        yield _Line(accounts.opening(facts, year, account), earlier or _NOTHING_EARLIER, account)
        due = accounts.due_true_up(facts, year, account)
        yield _Line(accounts.true_up(facts, year, account), due, account)
        steps = [accounts.under_over(facts, year, account, BEST)]
        if accounts.is_interest_parted(facts, year, account):
            steps.append(accounts.opening_interest(facts, year, account))
            steps.append(accounts.recovery_interest(facts, year, account, BEST))
        else:
            steps.append(accounts.residue(facts, year, account))
        steps += (
            rule(facts, year, account, BEST) for rule in (accounts.interest, accounts.closing)
        )
        yield from (_Line(each, topic=account) for each in steps)


def _price_caps(facts: Facts, year: Year) -> Iterator[_Line]:
    if price_caps.services(facts, year):
        rule = price_caps.by_the_rulebook(facts, year, EVERY)
        yield _Line(price_caps.price_cap(facts, year, EVERY), rule, "price_cap")
        yield _Line(price_caps.unrounded(facts, year, EVERY), topic="price_cap")


def _written(line: _Line, year: Year) -> str:
    rule = line.rule or line.named.operands[0]
    if isinstance(rule, str):
        return rule
    if not rule.operation:
        return _AS_RECORDED if rule.applies else "none"
    return in_general(rule, year)


def _own(stated: FormulaStated, label: str = "") -> RuleJson:
    return {
        "figure": stated.figure,
        "label": stated.label or label or stated.figure,
        "formula": stated.formula[stated.parsed.begins :],
        "kind": "check" if stated.parsed.kind == "check" else "figure",
        "open": True,
        "whose": "own",
        "origin": "own",
        "clause": own_clause(stated),
        "reading": "",
        "event": stated.flat(),
    }


def _rules(facts: Facts, year: Year) -> Iterator[RuleJson]:
    decided, own = determination(facts, year), dict(formulas(facts, year))
    is_unconfirmed = bool(unconfirmed(facts, year))
    parts = (_revenue, _side_constraint, _accounts, _price_caps) if decided else ()
    for line in (line for part in parts for line in part(facts, year)):
        heading, entry = line.named.heading, FIGURES.entry(line.named.name)
        if not (heading and entry and decided):
            continue
        is_limit = heading.name == side_limit.LIMIT
        stated = own.pop(folded(heading.name), None)
        if stated and not (is_limit and year == decided.first_year):
            yield _own(stated, heading.label)
            continue
        yield {
            "figure": heading.name,
            "label": heading.label,
            "formula": _written(line, year),
            "kind": "figure",
            "open": entry.is_open,
            "whose": "unconfirmed"
            if is_unconfirmed
            else "ours"
            if heading.reading
            else "published",
            "origin": "read" if line.clause else decided.origin(line.topic).how,
            "clause": line.clause or heading.clause or clause_on(facts, year, line.topic),
            "reading": heading.reading,
            "event": decided.event.flat(),
        }
    yield from map(_own, own.values())


def _line(rule: RuleJson) -> str:
    return f"{rule['figure']}{':' if rule['kind'] == 'check' else ' ='} {rule['formula']}"


def _tables(listed: list[RuleJson], year: Year) -> Iterator[Table]:
    for _, group in groupby(listed, lambda rule: (rule["clause"], rule["whose"], rule["reading"])):
        first, *_ = alike = list(group)
        notes = [f"Our reading: {first['reading']}"] if first["reading"] else []
        if is_open := [each["figure"] for each in alike if each["open"] and each["whose"] != "own"]:
            notes.append(f"Open: {', '.join(is_open)}.")
        if any(each["figure"].startswith("side.increment") for each in alike):
            notes.append("In side.increment, last year's amount is as it was priced.")
        title, lines = _MARKS[first["whose"]] + first["clause"], list(map(_line, alike))
        yield Table(title, [], [], lead="\n".join(notes), formulae=lines)
    absent = f"No determination or formula is recorded for {year}."
    yield Table("", [], [], note=_GUIDE if listed else absent)


def rules(snapshot: Snapshot, year: Year) -> Answer[RulesJson]:
    listed = list(_rules(snapshot.facts, year))
    data: RulesJson = {**snapshot.header_for(year), "year": str(year), "rules": listed}
    return Answer(
        data,
        f"{snapshot.network} {year}: the rules in force",
        snapshot.caption(),
        lambda: list(_tables(listed, year)),
        _COLUMNS,
        lambda: listed,
        data["notices"],
    )

"""Each pass-through and STPIS outcome, from its decision to the years that recover it."""

from collections.abc import Iterator

from ledger.events.revenue import PassThroughDecided, StpisEarned, TarApproved
from ledger.units import FRACTION
from ledger.years import Year, brief
from projections.checks import pass_throughs
from projections.engine.facts import Facts
from projections.engine.figure import recorded
from projections.formulas.in_force import formula_for
from projections.inputs import stpis
from projections.workings import allowance
from projections.workings.revenue_cap import tar_priced_at
from replay.present.tables import Cell, Number, Row, Table


def _route(facts: Facts, decision: PassThroughDecided) -> str:
    year = facts.year(decision.year)
    if decision.status != "approved":
        return "not recovered"
    if facts.standing(TarApproved, year) and allowance.tar_less_true_up(facts, year).value is None:
        return "only so far as the approved TAR holds it"
    is_late = decision.known_at > tar_priced_at(facts, year)
    return "after pricing: any change goes to the balance" if is_late else "in that year's prices"


def _pass_through(facts: Facts, year: Year, name: str) -> Table:
    its, rows = pass_throughs.every_pass_through(facts)[name], []
    for in_force in its.decisions:
        for each in facts.live(PassThroughDecided, facts.year(in_force.year)):
            if each.subject == in_force.subject:
                counts = each is in_force and each.status == "approved"
                decided = f"#{each.position} {each.status} {brief(each.known_at)}"
                amounts: list[Cell] = [recorded(each), recorded(each) if counts else ""]
                route = _route(facts, each) if each is in_force else ""
                rows.append(Row([each.year, decided, *amounts, route]))
    sums = {
        "All years": pass_throughs.scheduled,
        **({"Approved total": pass_throughs.approved_total} if its.stating_the_total else {}),
        f"To the end of {year}": pass_throughs.recovered,
        "Still to come": pass_throughs.remaining,
        "Share of annual revenue": pass_throughs.share,
    }
    rows += [
        Row(
            [label, "", "", rule(facts, year, name)],
            "total" if rule is pass_throughs.scheduled else "plain",
        )
        for label, rule in sums.items()
    ]
    columns = ["Year", "Decision", "Amount", "Counts", "Recovery"]
    note = pass_throughs.materiality(facts, year, name)
    return Table(f"Pass-through: {name} ($)", columns, rows, "$", note)


def _outcomes(facts: Facts) -> Iterator[Table]:
    rows = []
    for earned in facts.years(StpisEarned):
        parts = (
            ("", stpis.unbanked(facts, earned), earned + stpis.APPLIES_AFTER),
            (", banked", stpis.banked(facts, earned), earned + stpis.BANKED_APPLIES_AFTER),
        )
        for which, part, applied in parts:
            if part:
                factor = stpis.s_factor(facts, applied) if part.unit == FRACTION else ""
                approved = stpis.applied_as_recorded(facts, applied)
                own = formula_for(facts, applied, "stpis") or formula_for(
                    facts, applied, "s_factor"
                )
                by = f"#{setter.position}" if (setter := approved or own) else "outcomes"
                amount = allowance.stpis(facts, applied)
                rows.append(Row([f"{earned}{which}", part, Number(applied), factor, amount, by]))
    if rows:
        columns = [
            "Earned",
            "Outcome",
            "Applies in",
            "That year's\nS factor",
            "That year's\nSTPIS",
            "Set by",
        ]
        yield Table("STPIS outcomes ($)", columns, rows, "$")


def tables(facts: Facts, year: Year) -> Iterator[Table]:
    yield from (
        _pass_through(facts, year, name) for name in pass_throughs.every_pass_through(facts)
    )
    yield from _outcomes(facts)


def has_any(facts: Facts, year: Year) -> bool:
    return bool(pass_throughs.every_pass_through(facts)) or any(
        stpis.earned(facts, each) for each in facts.years(StpisEarned)
    )

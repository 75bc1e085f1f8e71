"""The TAR build-up and the side-constraint tests."""

from collections.abc import Iterable, Iterator, Mapping

from ledger.events.formulas import FormulaStated
from ledger.events.revenue import (
    PassThroughDecided,
    TarApproved,
)
from ledger.units import FRACTION
from ledger.years import Year
from projections.checks import own, side_constraint
from projections.checks import trials as trial_rules
from projections.checks.comparisons import comparisons, difference
from projections.determination import determination
from projections.engine import writing
from projections.engine.facts import Facts
from projections.engine.figure import BASES, Figure, recorded, unknown
from projections.engine.stage import BEST, FORECAST
from projections.formulas.in_force import formula_for, formulas, is_own
from projections.formulas.working import restated
from projections.inputs import prices
from projections.inputs.inflation import cpi_change
from projections.inputs.named_amounts import ADJUSTMENTS, INCENTIVES
from projections.inputs.stpis import s_factor
from projections.inputs.tariff_revenue import (
    is_constrained,
    prior_revenue,
    proposed_revenue,
    tariff_classes,
    trial_revenue,
)
from projections.inputs.values import is_escalated, x_factor
from projections.proposal import headroom
from projections.rules.account import ACCOUNTS, DUOS, NETWORK_CHARGES
from projections.workings import accounts, allowance, revenue_cap, side_limit
from projections.workings.flows import is_reported
from replay.present.tables import Number, Row, Table


def _named(amounts: Mapping[str, Figure]) -> Iterator[Row]:
    return (Row([name, amount], "item") for name, amount in amounts.items())


def _items(events: Iterable[PassThroughDecided]) -> Iterator[Row]:
    for event in events:
        amount = recorded(event)
        counts = amount.basis in BASES  # not so while only applied for, or once rejected
        yield Row([event.name, amount if counts else Number(amount.basis)], "item")


def tar_parts(facts: Facts, year: Year) -> list[tuple[str, Figure]]:
    """The six parts that add to TAR."""
    return [
        ("Annual revenue", allowance.annual_revenue(facts, year)),
        ("STPIS", allowance.stpis(facts, year)),
        ("Incentives", allowance.incentives(facts, year)),
        ("Adjustments", allowance.adjustments(facts, year)),
        ("True-up", accounts.true_up(facts, year, DUOS)),
        ("Pass-throughs", allowance.pass_throughs(facts, year)),
    ]


def _read_by(facts: Facts, year: Year, own: FormulaStated) -> Iterator[Row]:
    """The rates and amounts behind the network's own annual revenue."""
    for term in dict.fromkeys(writing.terms(restated(facts, year, own.figure) or unknown())):
        if term.heading and term.unit in ("$", FRACTION):
            when = f", {term.heading.year}" if term.heading.year != year else ""
            yield Row([term.heading.label + when, term], "part")


def own_figures(facts: Facts, year: Year) -> Iterator[Table]:
    worked = (own.own_figure(facts, year, name) for name in own.own_figures(facts, year))
    if rows := [Row([each.heading.label, each]) for each in worked if each.heading]:
        yield Table("The network's own figures", ["", str(year)], rows, "full")


def build_up(facts: Facts, year: Year) -> Table:
    decided = determination(facts, year)
    rows: list[Row] = []
    approvals = facts.standing(TarApproved, year).values()
    if own := formula_for(facts, year, "annual_revenue"):
        rows += _read_by(facts, year, own)
    elif is_escalated(facts, year):
        rows += [
            Row([f"Annual revenue, {year - 1}", allowance.annual_revenue(facts, year - 1)], "part"),
            Row(["CPI change", cpi_change(facts, year)], "part"),
            Row(["X factor", x_factor(facts, year)], "part"),
        ]
        carried = s_factor(facts, year - 1)
        if allowance.stpis_in(facts, year) == "AR" and carried.value:
            rows.insert(1, Row([f"S factor, {year - 1}", carried], "part"))
    stpis = [Row(["STPIS", allowance.stpis(facts, year)], "item")]
    if not (factor := s_factor(facts, year)).is_assumed:
        rows.append(Row(["S factor", factor], "part"))
    if "stpis" in comparisons(facts, year):
        rows.append(
            Row(["STPIS: approved less worked out", difference(facts, year, "stpis")], "part")
        )
    rows.append(Row(["Annual revenue (AR)", revenue_cap.factor_ar(facts, year)]))
    if in_ar := allowance.stpis_in(facts, year) == "AR":
        rows += [Row(["Before STPIS", allowance.annual_revenue(facts, year)], "item"), *stpis]
    rows += [
        Row(["Incentive schemes (I)", revenue_cap.factor_i(facts, year)]),
        *([] if in_ar else stpis),
        *_named(INCENTIVES.items(facts, year)),
        Row(["Annual adjustments (B)", revenue_cap.factor_b(facts, year)]),
        Row(["DUoS under/over recovery (true-up)", accounts.true_up(facts, year, DUOS)], "item"),
        *_named(ADJUSTMENTS.items(facts, year)),
        Row(["Pass-throughs (C)", allowance.pass_throughs(facts, year)]),
        *_items(allowance.pass_through_decisions(facts, year, None)),
        Row(["Total allowable revenue (TAR)", revenue_cap.tar(facts, year)], "total"),
        *(Row(["As the regulator approved it", recorded(each)], "item") for each in approvals),
        *(
            Row([each.label, accounts.allowed(facts, year, each, BEST)])
            for each in NETWORK_CHARGES
            if each is not DUOS
        ),
        Row(["Total revenue requirement", revenue_cap.total_revenue(facts, year)], "total"),
        *(
            Row([f"{each.label}, under its own cap", accounts.allowed(facts, year, each, BEST)])
            for each in ACCOUNTS
            if not each.is_network_charge and is_reported(facts, year, each)
        ),
    ]
    note = ""
    if decided:
        period = f"{decided.first_year} to {decided.original.last_year}"
        if decided.event is not decided.original:
            period += f", as varied from {decided.event.year}"
        note = f"Rulebook {decided.event.rulebook}, {period}, with {decided.method.name} accounts."
    if own_rules := [each.figure for each in formulas(facts, year).values() if not is_own(each)]:
        note += f" The network has its own formula for {', '.join(own_rules)}."
    return Table("Total allowable revenue ($'000)", ["", str(year)], rows, note=note)


def side_constraints(facts: Facts, year: Year) -> Table:
    title, classes = "Side constraints ($'000)", tariff_classes(facts, year)
    if not is_constrained(facts, year):
        return Table(title, [], [], note="They do not apply in the first year of a period.")
    waived = side_limit.why_no_limit(facts, year) or ""
    if not classes:
        note = waived or "Unknown: no DUoS prices or class_revenue are recorded."
        return Table(title, [], [], note=note)
    rows = [
        Row(
            [
                each,
                prior_revenue(facts, year, each),
                proposed_revenue(facts, year, each),
                side_limit.change(facts, year, each),
                side_limit.permissible(facts, year),
                headroom.headroom(facts, year, each),
                side_constraint.side_constraint(facts, year, each),
            ]
        )
        for each in classes
    ]
    prior, proposed = (
        side_limit.all_at_prior_prices(facts, year),
        side_limit.all_at_proposed_prices(facts, year),
    )
    rows.append(Row(["All", prior, proposed, side_limit.overall_change(facts, year)], "total"))
    columns = [
        "Class",
        "Last year's\nprices",
        "Proposed\nprices",
        "Change",
        "Limit",
        "Headroom",
        "Result",
    ]
    if side_constraint.has_moved_since_pricing(facts, year):
        # Headroom and results are as priced, so they go with that footing's table.
        kept = columns.index("Headroom")
        title, columns = "Side constraints as now known ($'000)", columns[:kept]
        rows = [each._replace(cells=each.cells[:kept]) for each in rows]
    return Table(title, columns, rows, note=waived)


def trials(facts: Facts, year: Year) -> Iterator[Table]:
    rows = [
        Row(
            [
                each,
                trial_revenue(facts, year, FORECAST, each),
                trial_rules.share(facts, year, each),
                trial_rules.EACH_LIMIT,
                trial_rules.trial_is_small(facts, year, each),
            ]
        )
        for each in prices.trials(facts, year)
    ]
    if rows:
        share, result = (
            trial_rules.share_of_all(facts, year),
            trial_rules.trials_are_small(facts, year),
        )
        rows.append(Row(["All", "", share, trial_rules.ALL_LIMIT, result], "total"))
        yield Table(
            "Trial tariffs ($)", ["Tariff", "Revenue", "Share", "Limit", "Result"], rows, "$"
        )

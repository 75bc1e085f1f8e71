"""The TAR build-up and the side-constraint tests."""

from collections.abc import Iterable, Iterator

from ledger.events.revenue import (
    AdjustmentDecided,
    IncentiveDecided,
    NamedAmount,
    PassThroughDecided,
    TarApproved,
)
from ledger.years import Year
from projections.account import ACCOUNTS, DUOS, NETWORK_CHARGES
from projections.check import Check
from projections.core import accounts, allowance, prices, side, tar
from projections.core import trials as trial_rules
from projections.core.comparisons import comparisons, difference
from projections.core.determination import determination
from projections.core.flows import is_reported
from projections.core.inflation import cpi_change
from projections.core.inputs import x_factor
from projections.core.priced import (
    is_constrained,
    prior_revenue,
    proposed_revenue,
    tariff_classes,
    trial_revenue,
)
from projections.core.stpis import s_factor
from projections.facts import Facts
from projections.figure import BASES, Figure, recorded
from projections.proposal import headroom
from projections.stage import BEST, FORECAST
from replay.present.tables import Cell, Number, Row, Table


def _items(events: Iterable[NamedAmount | PassThroughDecided]) -> Iterator[Row]:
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


def build_up(facts: Facts, year: Year) -> Table:
    decided = determination(facts, year)
    rows, approvals = [], facts.standing(TarApproved, year).values()
    if decided and year != decided.first_year:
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
            Row(["STPIS: approved less outcomes", difference(facts, year, "stpis")], "part")
        )
    rows.append(Row(["Annual revenue (AR)", tar.factor_ar(facts, year)]))
    if in_ar := allowance.stpis_in(facts, year) == "AR":
        rows += [Row(["Before STPIS", allowance.annual_revenue(facts, year)], "item"), *stpis]
    rows += [
        Row(["Incentive schemes (I)", tar.factor_i(facts, year)]),
        *([] if in_ar else stpis),
        *_items(facts.standing(IncentiveDecided, year).values()),
        Row(["Annual adjustments (B)", tar.factor_b(facts, year)]),
        Row(["DUoS under/over recovery (true-up)", accounts.true_up(facts, year, DUOS)], "item"),
        *_items(facts.standing(AdjustmentDecided, year).values()),
        Row(["Pass-throughs (C)", allowance.pass_throughs(facts, year)]),
        *_items(allowance.pass_through_decisions(facts, year, None)),
        Row(["Total allowable revenue (TAR)", tar.tar(facts, year)], "total"),
        *(Row(["As the regulator approved it", recorded(each)], "item") for each in approvals),
        *(
            Row([each.label, accounts.allowed(facts, year, each, BEST)])
            for each in NETWORK_CHARGES
            if each is not DUOS
        ),
        Row(["Total revenue requirement", tar.total_revenue(facts, year)], "total"),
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
        note = f"Rulebook {decided.event.rulebook}, {period}, with {decided.method} accounts."
    return Table("Total allowable revenue ($'000)", ["", str(year)], rows, note=note)


def _result(verdict: Check) -> Cell:
    """A verdict as priced would not follow from today's figures beside it."""
    return "see below" if verdict.is_overtaken else verdict


def side_constraint(facts: Facts, year: Year) -> Table:
    title, classes = "Side constraints ($'000)", tariff_classes(facts, year)
    if not is_constrained(facts, year):
        return Table(title, [], [], note="They do not apply in the first year of a period.")
    if not classes:
        return Table(title, [], [], note="Unknown: no DUoS prices or class_revenue are recorded.")
    rows = [
        Row(
            [
                each,
                prior_revenue(facts, year, each),
                proposed_revenue(facts, year, each),
                side.change(facts, year, each),
                side.permissible(facts, year),
                headroom.headroom(facts, year, each),
                _result(side.side_constraint(facts, year, each)),
            ]
        )
        for each in classes
    ]
    prior, proposed = (
        side.all_at_prior_prices(facts, year),
        side.all_at_proposed_prices(facts, year),
    )
    rows.append(Row(["All", prior, proposed, side.overall_change(facts, year)], "total"))
    columns = [
        "Class",
        "Last year's\nprices",
        "Proposed\nprices",
        "Change",
        "Limit",
        "Headroom",
        "Result",
    ]
    return Table(title, columns, rows)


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

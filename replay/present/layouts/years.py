"""The years side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from ledger.years import Year
from projections.engine.check import Check
from projections.engine.facts import Facts
from projections.engine.figure import Figure
from projections.engine.stage import BEST
from projections.rules.account import ACCOUNTS, Account
from projections.workings import accounts, flows, revenue_cap, side_limit
from replay.present.layouts.compliance import worst_first
from replay.present.layouts.revenue import tar_parts
from replay.present.tables import Cell, Number, Row, Table

_VERDICTS = {
    "Revenue caps": ("revenue_cap",),
    "Side constraints": ("side_constraint",),
    "Balances close near nil": ("closing_balance",),
    "Audits": ("audited",),
    "All checks": ("",),
}


def _across(years: Sequence[Year], label: str, of: Callable[[Year], Cell]) -> Row:
    return Row([label, *map(of, years)])


def _of_tar(facts: Facts, years: Sequence[Year]) -> Iterator[Row]:
    for parts in zip(*(tar_parts(facts, each) for each in years), strict=True):
        yield Row([parts[0][0], *(figure for _, figure in parts)])
    yield Row(["TAR", *(revenue_cap.tar(facts, each) for each in years)], "total")
    basis = (Number(revenue_cap.tar(facts, each).basis or "") for each in years)
    yield Row(["Basis", *basis], "part")
    if any(
        revenue_cap.tar_as_priced(facts, y).value != revenue_cap.tar(facts, y).value for y in years
    ):
        yield _across(years, "TAR as priced", lambda year: revenue_cap.tar_as_priced(facts, year))
    yield _across(years, "Side limit", lambda year: side_limit.permissible(facts, year))
    limits = [side_limit.permissible_as_priced(facts, each) for each in years]
    if any(each.operands[0].as_at for each in limits):
        yield Row(["Side limit as priced", *limits])


def _of_account(facts: Facts, years: Sequence[Year], account: Account) -> Iterator[Row]:
    def row(label: str, rule: Callable[..., Figure], *stage: object) -> Row:
        return _across(
            years,
            label,
            lambda y: rule(facts, y, account, *stage) if flows.in_use(facts, y, account) else "",
        )

    yield Row([account.label], "heading")
    yield row("Opening balance", accounts.opening)
    yield row("True-up", accounts.true_up)
    yield row("Allowed revenue", accounts.allowed, BEST)
    yield row("Revenue", accounts.revenue, BEST)
    yield row("Closing balance", accounts.closing, BEST)


def _verdicts(checks: Mapping[Year, Sequence[Check]]) -> Iterator[Row]:
    for label, stems in _VERDICTS.items():
        ours = ([c for c in listed if c.name.startswith(stems)] for listed in checks.values())
        # Without a margin, since a group's verdict is not any one check's.
        worst = (worst_first(each)[0]._replace(margin=None) if each else "" for each in ours)
        yield Row([label, *worst], "total" if stems == ("",) else "plain")


def tables(facts: Facts, checks: Mapping[Year, Sequence[Check]]) -> list[Table]:
    years = list(checks)
    columns = ["", *map(str, years)]
    in_use = [each for each in ACCOUNTS if any(flows.in_use(facts, y, each) for y in years)]
    assumed = [str(y) for y in years if any(flows.is_revenue_assumed(facts, y, a) for a in in_use)]
    note = "A balance above nil is owed to customers."
    if assumed:
        note += f" The outlook assumes revenue for {', '.join(assumed)}."
    laid_out = [
        Table("Total allowable revenue ($'000)", columns, list(_of_tar(facts, years))),
        Table(
            "Unders and overs accounts ($'000)",
            columns,
            [row for each in in_use for row in _of_account(facts, years, each)],
            note=note,
        ),
        Table(
            "Verdicts",
            columns,
            list(_verdicts(checks)),
            note="Each is the worst of its checks. They never rest on the outlook.",
        ),
    ]
    return [each._replace(is_by_year=True) for each in laid_out]

"""The tables of a pricing proposal: headroom, the tariff schedule, bills and services."""

from collections.abc import Callable, Iterator, Sequence

from ledger.years import Year
from projections.checks import tariffs
from projections.engine.facts import Facts
from projections.engine.figure import Figure, recorded
from projections.inputs.prices import trials
from projections.inputs.tariff_revenue import tariff_classes
from projections.proposal import headroom
from projections.rules.account import ACCOUNTS, DPPC, DUOS, JURISDICTIONAL, Account
from projections.workings import bills, price_caps, quotes, schedule, side_limit
from replay.present import display
from replay.present.tables import Cell, Row, Table

_SCHEDULE_ACCOUNTS = DUOS, JURISDICTIONAL, DPPC


def _unit(base: str) -> str:
    return display.style(base, "price").unit or "$"


def class_headroom(facts: Facts, year: Year) -> Iterator[Table]:
    classes = tariff_classes(facts, year)
    if not classes:
        return
    if side_limit.has_limit(facts, year):
        rooms = headroom.headroom, headroom.headroom_share
        limit = side_limit.permissible_as_priced(facts, year)
        rows = [
            Row(
                [
                    each,
                    side_limit.change_as_priced(facts, year, each),
                    limit,
                    *(r(facts, year, each) for r in rooms),
                ]
            )
            for each in classes
        ]
        columns = ["Class", "Change", "Limit", "Headroom ($)", "Further price rise"]
        yield Table("Headroom", columns, rows, "$")
    most, short = headroom.scaling_limit(facts, year), headroom.shortfall(facts, year)
    rows = [
        Row(["To recover TAR", headroom.scaling_to_tar(facts, year)]),
        *([Row(["The most that the side constraints allow", most])] if most else []),
        Row(["Largest that complies, rounded down", headroom.scaling(facts, year)], "total"),
        Row(["TAR left out of reach ($)", short]),
    ]
    note = (
        ""
        if short.value is None
        else "This scaling recovers TAR, but for rounding, and passes no limit."
    )
    if short.value:
        note = "No uniform scaling recovers TAR without a breach. `solve` moves the classes apart."
    if under := headroom.left_under_cost(facts, year):
        note = (
            f"No uniform scaling complies: this leaves {', '.join(under)} below avoidable cost. "
            "`solve` moves the classes apart."
        )
    if headroom.has_moved_since_pricing(facts, year):
        note += " TAR, the limit and last year's prices are as priced, as in the checks."
    yield Table("Uniform scaling of DUoS prices", ["", str(year)], rows, "$", note)


def headroom_tables(facts: Facts, year: Year) -> Iterator[Table]:
    yield from class_headroom(facts, year)
    rows = [
        Row([*which, _unit(now.unit), now, headroom.scaled_price(facts, year, *which)])
        for which in headroom.scaled_components(facts, year)
        if headroom.is_scaled(facts, year, *which)
        and (now := schedule.price(facts, year, DUOS, *which))
    ]
    if rows:
        note = (
            "Each is before GST, and rounded down to four decimals of a cent or finer. "
            "Scale confidential prices and class_revenue sites alike."
        )
        columns = ["Tariff", "Component", "Unit", "Proposed", "Scaled"]
        yield Table("DUoS prices at that scaling", columns, rows, "price", note)


def cost_bounds(facts: Facts, year: Year) -> Iterator[Table]:
    rows = [
        Row(
            [
                each,
                tariffs.avoidable_cost(facts, year, each),
                tariffs.expected_revenue(facts, year, each),
                tariffs.stand_alone_cost(facts, year, each),
                tariffs.cost_bounds(facts, year, each),
            ]
        )
        for each in tariffs.bounded_classes(facts, year)
        if tariffs.has_bounds(facts, year, each)
    ]
    if rows:
        columns = ["Class", "Avoidable cost", "Revenue", "Stand-alone cost", "Result"]
        yield Table("Cost bounds ($'000)", columns, rows)


def _named_rows(
    facts: Facts, year: Year, component: schedule.Component, accounts: Sequence[Account]
) -> Iterator[Row]:
    which = component.tariff, component.name
    for name in dict.fromkeys(price.name for price in component.prices if price.name):
        parts: list[Cell] = [
            schedule.named_price(facts, year, each, *which, name) or "" for each in accounts
        ]
        if any(parts):
            yield Row([f"of which {name}", "", *parts], "part")


def _schedule_rows(facts: Facts, year: Year, accounts: Sequence[Account]) -> list[Row]:
    by_class: dict[str, dict[str, list[Row]]] = {}
    for which, component in schedule.components(facts, year).items():
        if schedule.is_scheduled(facts, year, accounts[0], *which):
            prices = [schedule.price(facts, year, account, *which) for account in accounts]
            if accounts[0].is_network_charge:
                prices.append(schedule.nuos(facts, year, *which))
            lines = by_class.setdefault(component.tariff_class, {}).setdefault(component.tariff, [])
            lines.append(Row([component.name, _unit(prices[0].unit), *prices], "item"))
            lines += _named_rows(facts, year, component, accounts)
    on_trial = trials(facts, year)
    return [
        row
        for tariff_class, tariffs in by_class.items()
        for tariff, lines in tariffs.items()
        for row in (
            Row(
                [f"{tariff_class} {tariff}" + (" (trial)" if tariff in on_trial else "")], "heading"
            ),
            *lines,
        )
    ]


def schedule_tables(facts: Facts, year: Year) -> Iterator[Table]:
    left_out = any(each.confidential for each in schedule.components(facts, year).values())
    if (rows := _schedule_rows(facts, year, _SCHEDULE_ACCOUNTS)) or left_out:
        columns = ["Tariff", "Unit", "DUoS", "Juris-\ndictional", "DPPC", "NUoS"]
        note = "Confidential prices are left out." if left_out else ""
        yield Table("Tariff schedule, before GST", columns, rows, "price", note)
    for account in (each for each in ACCOUNTS if not each.is_network_charge):
        if rows := _schedule_rows(facts, year, [account]):
            yield Table(
                f"{account.label} prices, before GST",
                ["Tariff", "Unit", account.label],
                rows,
                "price",
            )


def bill_tables(facts: Facts, year: Year) -> Iterator[Table]:
    names = list(bills.profiles(facts, year))
    rules: dict[str, Callable[[Facts, Year, str], Figure | None]] = {
        f"{year - 1}\nprices": bills.prior_bill,
        f"{year}\nprices": bills.bill,
        "Change": bills.impact,
        "Per cent": bills.change,
    }
    if any(bills.metering_bill(facts, year, name) for name in names):
        rules["Metering,\nbesides"] = bills.metering_bill
    if rows := [
        Row([name, *(rule(facts, year, name) or "" for rule in rules.values())]) for name in names
    ]:
        yield Table("Annual network bills ($, before GST)", ["Profile", *rules], rows, "$")


def _cap_row(facts: Facts, year: Year, name: str) -> Row:
    cells: list[Cell] = [name, "", "", "", "", ""]
    capped, x = price_caps.has_cap(facts, year, name), price_caps.x_factor(facts, year, name)
    if price_caps.has_x_factor(facts, year, name):
        cells[1:3] = x, price_caps.escalation(facts, year, name)
    price = price_caps.price(facts, year, name)
    cells[3] = price_caps.price_cap(facts, year, name)
    if capped:
        cells[0] = f"{name} ({price_caps.cap_unit(facts, year, name)})"
        cells[4] = price_caps.daily_rate(facts, year, name) or ""
    cells[5] = "" if price.value is None else price
    return Row(cells)


def service_tables(facts: Facts, year: Year) -> Iterator[Table]:
    if rows := [_cap_row(facts, year, name) for name in price_caps.services(facts, year)]:
        columns = ["Service", "X factor", "Escalation", "Cap", "Daily rate", "Price"]
        yield Table("Price caps ($)", columns, rows, "price")
    for name, items in quotes.quotes(facts, year).items():
        rows = [
            Row(
                [
                    item.component,
                    item.kind + (", not allowed" if quotes.is_left_out(facts, year, item) else ""),
                    recorded(item) if item.kind == "labour" else "",
                    price_caps.price_cap(facts, year, item.component)
                    if item.kind == "labour"
                    else "",
                    quotes.line(facts, year, name, item.component),
                ]
            )
            for item in items
        ]
        rows += [
            Row(["Before GST", "", "", "", quotes.before_gst(facts, year, name)], "total"),
            Row(["GST", "", "", "", quotes.gst(facts, year, name)]),
            Row(["Price", "", "", "", quotes.quote(facts, year, name)], "total"),
        ]
        yield Table(
            f"Quote: {name} ($)", ["Item", "Kind", "Hours", "Rate", "Amount"], rows, "cents"
        )

"""The tables of a pricing proposal: headroom, the tariff schedule, bills and services."""

from collections.abc import Iterator

from ledger.events.tariffs import PriceSet
from ledger.years import Year
from projections.core import side
from projections.core.priced import tariff_classes
from projections.facts import Facts
from projections.figure import recorded
from projections.proposal import bills, checks, headroom, price_caps, quotes, schedule
from replay import display
from replay.tables import Cell, Row, Table

_SCHEDULE_ACCOUNTS = ("duos", "jurisdictional", "dppc")


def _unit(base: str) -> str:
    return display.style(base, "price").unit or "$"


def class_headroom(facts: Facts, year: Year) -> Iterator[Table]:
    classes = tariff_classes(facts, year)
    if not classes:
        return
    if side.applies(facts, year):
        rooms, limit = (headroom.headroom, headroom.headroom_share), side.permissible(facts, year)
        rows = [
            Row(
                [
                    each,
                    side.change(facts, year, each),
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
    note = "" if short.value is None else "This scaling recovers TAR without a breach."
    if short.value:
        note = "No uniform scaling recovers TAR without a breach. Price the classes apart."
    yield Table("Uniform scaling of DUoS prices", ["", str(year)], rows, "$", note)


def headroom_tables(facts: Facts, year: Year) -> Iterator[Table]:
    yield from class_headroom(facts, year)
    prices = facts.standing(PriceSet, year).values()
    rows = [
        Row(
            [
                price.tariff,
                price.component,
                _unit(now.unit),
                now,
                headroom.scaled_price(facts, year, price),
            ]
        )
        for price in prices
        if price.account == "duos" and not price.confidential and (now := recorded(price))
    ]
    if rows and headroom.scaling(facts, year).value is not None:
        note = "Each is rounded down. Scale confidential prices and class_revenue sites alike."
        columns = ["Tariff", "Component", "Unit", "Proposed", "Scaled"]
        yield Table("DUoS prices at that scaling", columns, rows, "price", note)


def cost_bounds(facts: Facts, year: Year) -> Iterator[Table]:
    rows = [
        Row(
            [
                each,
                floor,
                checks.expected_revenue(facts, year, each),
                ceiling,
                checks.cost_bounds(facts, year, each),
            ]
        )
        for each in checks.bounded_classes(facts, year)
        for floor, ceiling in [
            [checks.bound(facts, year, each, k) for k in ("avoidable", "stand-alone")]
        ]
        if (floor.value, ceiling.value) != (None, None)
    ]
    if rows:
        columns = ["Class", "Avoidable cost", "Revenue", "Stand-alone cost", "Result"]
        yield Table("Cost bounds ($'000)", columns, rows)


def schedule_tables(facts: Facts, year: Year) -> Iterator[Table]:
    by_tariff: dict[tuple[str, str], list[Row]] = {}
    left_out = False
    for component in schedule.components(facts, year).values():
        if component.confidential:
            left_out = True
            continue
        which = component.tariff, component.name
        prices = (schedule.price(facts, year, account, *which) for account in _SCHEDULE_ACCOUNTS)
        cells: list[Cell] = [component.name, _unit(component.unit), *prices]
        row = Row([*cells, schedule.nuos(facts, year, *which)], "item")
        by_tariff.setdefault((component.tariff_class, component.tariff), []).append(row)
    rows = [
        row
        for tariff_class in dict.fromkeys(each for each, _ in by_tariff)
        for (each, tariff), lines in by_tariff.items()
        if each == tariff_class
        for row in (Row([f"{each} {tariff}"], "heading"), *lines)
    ]
    if rows or left_out:
        columns = ["Tariff", "Unit", "DUoS", "Juris-\ndictional", "DPPC", "NUoS"]
        note = "Confidential prices are left out." * left_out
        yield Table("Tariff schedule", columns, rows, "price", note)


def bill_tables(facts: Facts, year: Year) -> Iterator[Table]:
    rows = [
        Row(
            [
                name,
                bills.bill(facts, year, name, True, False),
                bills.bill(facts, year, name, False, False),
                bills.impact(facts, year, name),
                bills.change(facts, year, name),
            ]
        )
        for name in bills.profiles(facts, year)
    ]
    if rows:
        columns = ["Profile", f"{year - 1}\nprices", f"{year}\nprices", "Change", "Per cent"]
        yield Table("Annual network bills ($, before GST)", columns, rows, "$")


def _cap_row(facts: Facts, year: Year, name: str) -> Row:
    cells: list[Cell] = [name, "", "", "", "", ""]
    capped, x = price_caps.has_cap(facts, year, name), price_caps.x_factor(facts, year, name)
    if x.value is not None or price_caps.is_escalated(facts, year, name):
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
                    item.kind + ", not allowed" * quotes.is_left_out(facts, year, item),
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

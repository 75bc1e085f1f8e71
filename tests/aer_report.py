"""A made-up network's stakeholder reports, in the regulator's layout.

Its results are worked here in floats, as the regulator's model works them, and share no code with
the product. Its tables stand in other cells than those of the real reports.
"""

from math import sqrt

import openpyxl

from tests.support import year as plain_year

WACC = {2022: 0.063, 2023: 0.108, 2024: 0.07, 2025: 0.055}
CPI = {2023: 0.078, 2024: 0.0405, 2025: 0.024}
X = {"duos": -0.012, "metering": 0.014}
FIRST = {"duos": 270.5, "metering": 22.4}
I_B_C = {2022: (4.3, 0.28, -0.21), 2023: (0.04, 0.43, 9.7), 2024: (8.5, 0.4, 9.8), 2025: (2, 1, 0)}
METERING_PASS_THROUGH = {2022: 0, 2023: 0.3, 2024: 0.2, 2025: 0}
OPENING = {"duos": 0, "dppc": 1.18, "jurisdictional": -0.4, "metering": 0.17}
PAYMENTS = {
    "dppc": {"TUOS expenditure": 90.0, "Cross-boundary expenditure": -2.2},
    "jurisdictional": {"Levy": 4.4, "Feed-in": 0},
}
TITLES = {
    "duos": "Distribution",
    "dppc": "Designated pricing proposal charges",
    "jurisdictional": "Jurisdictional scheme amounts",
    "metering": "Metering (Victoria only)",
}
CLASSES = {"Homes": 0.6, "Firms": 0.4}
TRIAL_SHARE = 0.0004
TARIFFS = [("Flat", "Homes", "H1"), ("Flat, closed", "Homes", "H1"), ("Demand", "Firms", 7100)]
COMPONENTS = [("Fixed", "cents/day"), ("Energy", "cents/kWh"), ("Demand", "$/kVA/year")]
PRICES = {
    "Distribution": [[30, 8.5, 0], [31, 9, 0], [200, 2, 110.25]],
    "Designated Pricing Proposal Costs": [[0, 1.5, 0], [0, 1.5, 0], [5, 1, 12]],
    "Jurisdictional Scheme Amounts": [[0, 0.125, 0], [0, 0.125, 0], [0, 0.125, 0]],
}


def year(start):
    return plain_year(start).replace("-", "–")


def annual(account, start):
    return (
        FIRST[account]
        if start == 2022
        else annual(account, start - 1) * (1 + CPI[start]) * (1 - X[account])
    )


def entitlement(account, start, now):
    if account in PAYMENTS:
        return sum(PAYMENTS[account].values()) * (1 + 0.01 * (now - start))
    others = sum(I_B_C[start]) if account == "duos" else METERING_PASS_THROUGH[start]
    return annual(account, start) + others


def lines(account, start, now):
    """An account's year, as the report for `now` has it."""
    opening = OPENING[account] if start == 2022 else lines(account, start - 1, now)["closing"]
    half, owed = sqrt(1 + WACC[start]), entitlement(account, start, min(now, start + 2))
    if start == now:
        true_up = -opening * half
    else:  # as it was priced
        true_up = (
            lines(account, start, start)["true_up"] if start >= 2024 else 0.01 * FIRST["metering"]
        )
    age = min(now - start, 2)
    charges = (owed + true_up) * (0.9999, 0.99, 0.98)[age]
    cross, unpaid = 0.1 * age * (account == "dppc"), 0.02 * age
    under_over = charges + cross - unpaid - owed
    found = {"opening": opening, "owed": owed, "true_up": true_up, "charges": charges}
    found |= {"cross": cross, "unpaid": unpaid, "forgone": 0, "revenue": charges + cross - unpaid}
    found |= {"under_over": under_over, "net": under_over - true_up}
    found |= {"on_opening": opening * WACC[start], "on_recovery": under_over * (half - 1)}
    return found | {"closing": opening * (1 + WACC[start]) + under_over * half}


def allowed(account, start, now):
    return sum(lines(account, start, now)[line] for line in ("owed", "true_up"))


def class_revenues(now):
    """Each class at last year's prices, and at this year's."""
    duos = lines("duos", now, now)
    whole = duos["charges"] - TRIAL_SHARE * duos["owed"]
    last = allowed("duos", now - 1, now)
    return {name: (last * share, whole * share) for name, share in CLASSES.items()}


def permissible(now):
    def terms(start):
        return sum(I_B_C[start]) + lines("duos", start, now)["true_up"]

    prior = sum(each for each, _ in class_revenues(now).values())
    return (1 + CPI[now]) * (1 - X["duos"]) * 1.02 + (terms(now) - terms(now - 1)) / prior - 1


def _build_up(account, now):
    t, true_up = year(now), lines(account, now, now)["true_up"]
    yield TITLES[account], "$m", "$m"
    if account in PAYMENTS:
        yield from ((f"{name} charges for {t}", paid) for name, paid in PAYMENTS[account].items())
        yield "Total Forecast", None, sum(PAYMENTS[account].values())
    else:
        yield (
            f"Adjusted annual smoothed revenue for {year(now - 1)} (AARt-1)",
            None,
            annual(account, now - 1),
        )
        yield "Inflation (CPI)", CPI[now]
        yield f"{'X' if account == 'duos' else 'Metering x'}-factor for {t}", X[account]
        yield f"Adjusted annual smoothed revenue for {t} (AARt)", None, annual(account, now)
    if account == "duos":
        i, b, c = I_B_C[now]
        yield from (("S factor (STPIS 1.2)", 0), ("I factor (incentives)", i))
        yield from (("C factor (pass-throughs)", c), ("B factor (adjustments)", b + true_up))
    else:
        yield f"Under/over-recovery adjustment applied in {t}", true_up
    if account == "metering":
        yield f"Total cost pass-throughs applied in {t}", METERING_PASS_THROUGH[now]
    yield f"Total allowable revenue for {t}", None, allowed(account, now, now)


def _account(account, now):
    years = range(now - 2, now + 1)
    owed = f"Total {TITLES[account].lower()}" if account in PAYMENTS else "Total allowable revenue"
    labels = [
        ("Revenue from charges", "charges"),
        *[("Cross-boundary revenue", "cross")] * (account == "dppc"),
        ("Deliberate under-recoveries", "forgone"),
        ("Unpaid network charges (deducted from revenue)", "unpaid"),
        ("Total revenue", "revenue"),
        (owed, "owed"),
        ("Total under/over-recovery of revenue for regulatory year", "under_over"),
        ("Balancing adjustment made when year was 't'", "true_up"),
        ("Net under/over-recovery of revenue for regulatory year", "net"),
        ("Opening balance", "opening"),
        ("Interest on opening balance", "on_opening"),
        ("Under/over-recovery of revenue for regulatory year", "under_over"),
        ("Interest on under/over-recovery for regulatory year", "on_recovery"),
        ("Closing balance", "closing"),
    ]
    yield TITLES[account], *(f"{year(each)} ($m)" for each in years)
    for label, line in labels:
        yield label, *(lines(account, each, now)[line] for each in years)


def _proposal(now):
    t, by_class = year(now), class_revenues(now)
    whole = tuple(map(sum, zip(*by_class.values(), strict=True)))
    yield from ([f"Riverland {t} pricing"], ["Revenues"])
    yield (
        None,
        f"{year(now - 1)} with {t} quantities ($m)",
        f"{t} ($m)",
        "weighted average % change",
    )
    for name, (prior, proposed) in {**by_class, "Total": whole}.items():
        yield name, prior, proposed, proposed / prior - 1
    yield from (row for account in TITLES for row in _build_up(account, now))
    yield ["Unders/overs accounts"]
    yield from (row for account in TITLES for row in _account(account, now))
    yield from (["Side constraints"], [None, "Permissable percentage"])
    yield "Permissable percentage", permissible(now)
    yield from (["Tariff trials"], [None, *map(year, range(now - 2, now + 1))])
    yield from ([label, 0, 0, TRIAL_SHARE] for label in ("Battery", "Total trial tariffs"))
    yield ["Standalone and avoidable costs"]
    yield None, "Avoidable costs ($m)", "Forecast revenue ($m)", "Standalone costs ($m)"
    yield from ((name, 10, proposed, 900) for name, (_, proposed) in by_class.items())


def _stakeholder(now):
    years = range(now - 2, now + 1)
    yield ["Allowed revenues are as per the AER's final 2021–26 determination, adjusted for CPI."]
    yield None, *map(year, years)
    yield "Allowed distribution revenue ($m)", *(annual("duos", each) for each in years)
    yield "Incentive schemes ($m)", *(I_B_C[each][0] for each in years)
    yield "Cost pass-throughs ($m)", *(I_B_C[each][2] for each in years)
    yield (
        "Total allowed distribution revenue ($m)¹",
        *(allowed("duos", each, now) for each in years),
    )
    network = [sum(allowed(account, each, now) for account in [*TITLES][:3]) for each in years]
    yield "Total allowed network revenue ($m)", *network


def _schedule(now):
    t = year(now)
    yield ["ALL PRICES ARE EXCLUDING GST"]
    yield from (
        [f"Tariff schedule 1 | {t} Metering prices (Vic only)", None, t],
        [None, "Single phase", 61.98],
        [None, 0, 0],
    )
    yield (
        f"Tariff schedule 3 | {t} prices",
        None,
        "Tariff class",
        "Code",
        *(name for name, _ in COMPONENTS),
    )
    yield None, None, None, None, *(unit for _, unit in COMPONENTS)
    totals = [
        [sum(cells) for cells in zip(*rows, strict=True)]
        for rows in zip(*PRICES.values(), strict=True)
    ]
    for block, prices in {"Total network prices": totals, **PRICES}.items():
        yield None, block
        yield from ((None, *tariff, *row) for tariff, row in zip(TARIFFS, prices, strict=True))
        yield None, 0, 0, 0, 0, 0, 0
    yield ["End"]


def report(now=2024):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (
        ("Proposal report", _proposal),
        ("Stakeholder report", _stakeholder),
        ("Tariff schedule", _schedule),
    ):
        sheet = book.create_sheet(name)
        for row in rows(now):
            sheet.append(row)
    return book


def labelled(sheet, start):
    """The cells whose text starts so."""
    return [cell for row in sheet.rows for cell in row if str(cell.value).startswith(start)]

"""Ten years of a made-up network's documents, drawn from a seed. Some come late or out of order."""

import random
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

FIRST, LAST = 2012, 2021
YEARS = range(FIRST, LAST + 1)
PERIOD_STARTS = FIRST, FIRST + 5
CLASSES = "Homes", "Works"
PAYMENTS = "Transmission", "Avoided"
END = date(LAST + 3, 12, 31)


class Row(NamedTuple):
    type: str
    year: int
    value: object
    key: tuple = ()  # its account, class or name, in the order of KEYS
    status: str = ""


class Document(NamedTuple):
    title: str
    day: date
    rows: list[Row]


class Life(NamedTuple):
    method: str
    documents: list[Document]


KEYS = {
    "revenue": ("account",),
    "payment": ("account", "name"),
    "class_revenue": ("tariff_class", "prices"),
    "incentive": ("name",),
    "pass_through": ("name",),
}


def label(year):
    return f"{year}-{(year + 1) % 100:02}"


def records(document, method):
    for row in document.rows:
        record = {"type": row.type, "network": "Test", "year": label(row.year)}
        record |= {"known_at": document.day.isoformat(), "source": document.title}
        record |= dict(zip(KEYS.get(row.type, ()), row.key, strict=True))
        if row.type == "determination":
            rulebook = {"rolling": "aer-2020", "two-year": "aer-2015"}[method]
            yield record | {"last_year": label(row.year + 4), "rulebook": rulebook}
        elif row.type == "milestone":
            yield record | {"kind": "approved", "date": row.value.isoformat()}
        else:
            # So many decimals leave no room for rounding to explain a breach.
            unit = "%" if row.type in ("cpi_change", "x_factor", "wacc") else "$"
            yield record | {
                "value": f"{Decimal(row.value):.10f}",
                "unit": unit,
                "status": row.status,
            }


def _accounts(draw, year, status, size):
    return [
        Row("revenue", year, size + draw.randint(-40_000, 40_000), ("duos",), status),
        *_dppc(draw, year, status),
    ]


def _dppc(draw, year, status):
    paid = 250_000 + draw.randint(0, 9_000), 20_000 + draw.randint(0, 900)
    return [
        Row("revenue", year, sum(paid) + draw.randint(-9_000, 9_000), ("dppc",), status),
        *(
            Row("payment", year, a, ("dppc", n), status)
            for n, a in zip(PAYMENTS, paid, strict=True)
        ),
    ]


def _one_year(draw, year, size):
    def dated(title, due, rows, late=0.25):
        delay = draw.choice([draw.randint(40, 110), draw.randint(110, 240)])
        day = due + timedelta(delay if draw.random() < late else draw.randint(0, 5))
        return Document(f"{title} for {label(year)}", day, rows)

    march = date(year, 3, 20)
    rates = [Row("wacc", year, Decimal(draw.randint(400, 900)) / 100)]
    if year in PERIOD_STARTS:
        yield dated(
            "Determination",
            march,
            [Row("determination", year, None), Row("annual_revenue", year, size)],
        )
    else:
        rates.append(Row("cpi_change", year, Decimal(draw.randint(50, 350)) / 100))
        rates.append(Row("x_factor", year, Decimal(draw.randint(-50, 350)) / 100))
    yield dated("Rates", march, rates)
    proposal = _dppc(draw, year, "forecast")
    for name in CLASSES:
        prior = size // 2 + draw.randint(-9_000, 9_000)
        proposal.append(Row("class_revenue", year, prior, (name, "prior")))
        proposal.append(
            Row("class_revenue", year, prior + draw.randint(-25_000, 25_000), (name, "proposed"))
        )
    if draw.random() < 0.5:
        proposal.append(Row("incentive", year, draw.randint(-9_000, 9_000), ("Scheme",)))
    yield dated("Proposal", march, proposal)
    if draw.random() < 0.75:
        approval = date(year, 5, draw.randint(1, 28))
        yield dated("Approval", approval, [Row("milestone", year, approval)])
    if draw.random() < 0.5:
        storm = [Row("pass_through", year, draw.randint(1_000, 40_000), ("Storm",))]
        yield dated("Pass-through", march + timedelta(draw.randint(-60, 300)), storm)
    yield dated("Estimate", date(year + 1, 3, 10), _accounts(draw, year, "estimate", size))
    audit = dated("Audit", date(year + 1, 10, 31), _accounts(draw, year, "audited", size))
    yield audit
    if draw.random() < 0.3:
        restated = _accounts(draw, year, "audited", size)
        yield dated("Restatement", audit.day + timedelta(draw.randint(1, 200)), restated)


def life(seed):
    draw = random.Random(seed)
    method = draw.choice(["rolling", "two-year"])
    return Life(method, [each for year in YEARS for each in _one_year(draw, year, 1_000_000)])

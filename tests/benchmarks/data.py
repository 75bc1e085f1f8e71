"""Made-up bulk data: prices and quantities over 15 years, and a network's customers."""

import csv
import random
from datetime import date, timedelta
from itertools import product

from tests.support import ev, payment, period, price, quantity, revenue, write_csv, year

COLUMNS = (
    "type,network,year,account,tariff_class,tariff,component,value,unit,status,known_at,source"
)
YEARS = 15
COMPONENTS = (
    ("Supply", "$/day", "days"),
    ("Usage", "c/kWh", "MWh"),
    ("Demand", "$/kVA/month", "kVA-months"),
)


def events(count, network, first_year):
    chance, per_year = random.Random(count), -(-count // YEARS)
    for number in range(count):
        start, place = first_year + number // per_year, number % per_year
        tariff, (component, price_unit, quantity_unit) = place // 12, COMPONENTS[place // 4 % 3]
        which = (network, year(start))
        cited = ("forecast", f"{min(start, 2025)}-04-28", f"Made-up data: proposal {year(start)}")
        if account := ("duos", "dppc", "jurisdictional", None)[place % 4]:
            priced = (
                f"Class {tariff % 3}",
                f"T{tariff}",
                component,
                f"{chance.uniform(0, 30):.3f}",
            )
            yield ("price", *which, account, *priced, price_unit, *cited)
        else:
            yield (
                "quantity",
                *which,
                "",
                "",
                f"T{tariff}",
                component,
                chance.randrange(10**6),
                quantity_unit,
                *cited,
            )


def write_events(path, count, network="Bulk", first_year=2010):
    with path.open("w", newline="") as file:
        file.write(COLUMNS + "\n")
        csv.writer(file).writerows(events(count, network, first_year))
    return path


def write_customers(path, count):
    """About one in a hundred is on a tariff that Energex's rules do not allow it."""
    chance = random.Random(count)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        file.write("nmi,voltage,customer_type,metering,annual_kwh,demand_kva,")
        file.write("tariff_class,tariff,secondary,since\n")
        for number in range(count):
            business = chance.random() < 0.1
            tariff = "NTC8500" if business != (chance.random() < 0.01) else "NTC8400"
            described = (
                "LV",
                "business" if business else "residential",
                chance.choice(["Type 4", "Type 6"]),
            )
            usage = (f"{chance.uniform(500, 60000):.1f}", f"{chance.uniform(1, 40):.2f}")
            since = date(1995, 1, 1) + timedelta(chance.randrange(7500))
            writer.writerow(
                (
                    f"31{number:08}",
                    *described,
                    *usage,
                    "SAC",
                    tariff,
                    chance.choice(["", "NTC9900"]),
                    since,
                )
            )
    return path


REAL_YEARS = range(2015, 2025)
_PARTS = (*COMPONENTS, *((name, "c/kWh", "MWh") for name in ("Peak", "Shoulder", "Off-peak")))


def _real_year(start, tariffs, chance):
    """A proposal in March, and the year's actual quantities in the October after it."""
    proposed = {"known_at": f"{start}-03-31"}
    yield ev("wacc", start, "5%", **proposed)
    if start % 5 == 0:
        yield period(start, start + 4, "aer-2020", **proposed)
        yield ev("annual_revenue", start, f"{tariffs * 4} $m", **proposed)
    else:
        yield ev("cpi_change", start, "2%", **proposed)
        yield ev("x_factor", start, "1%", **proposed)
    for status, known_at in (("forecast", f"{start}-03-31"), ("audited", f"{start + 1}-10-31")):
        told = {"status": status, "known_at": known_at}
        for account in ("dppc", "jurisdictional"):
            yield payment(start, f"{tariffs * 4 + chance.random():.3f} $m", account, **told)
        for tariff, (part, per, counted) in product(range(tariffs), _PARTS):
            which = {"component": part, "tariff": f"T{tariff}"}
            yield quantity(start, f"{chance.randrange(5000, 9000)} {counted}", **which, **told)
            for account in ("duos", "dppc", "jurisdictional") if status == "forecast" else ():
                value, its_class = f"{chance.uniform(10, 18):.4f} {per}", f"Class {tariff % 5}"
                yield price(
                    start, value, account=account, tariff_class=its_class, **which, **proposed
                )


def write_real_size(path, tariffs):
    """Ten years. All but the last two have audited revenue, and those have prices x quantities."""
    chance = random.Random(tariffs)
    events = [e for start in REAL_YEARS for e in _real_year(start, tariffs, chance)]
    for start, account in product(REAL_YEARS[:-2], ("duos", "dppc", "jurisdictional")):
        audited = f"{tariffs * 4 + chance.random():.3f} $m"
        events.append(revenue(start, audited, account, known_at=f"{start + 1}-10-31"))
    return write_csv(path, events)

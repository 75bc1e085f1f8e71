"""Made-up bulk data: prices and quantities over 15 years, and a network's customers."""

import csv
import random
from datetime import date, timedelta

from tests.support import year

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

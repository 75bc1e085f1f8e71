"""The manual's rules on a life's documents, written apart from the product. None is unknown."""

from datetime import date
from decimal import Decimal
from functools import cache

from tests.simulation.life import CLASSES, FIRST, PAYMENTS, PERIOD_STARTS

FIRMNESS = {"forecast": 0, "estimate": 1, "audited": 2, "": 2}


class Unknown(Exception):
    pass


def known(rule, *arguments):
    try:
        return rule(*arguments)
    except Unknown:
        return None


class Model:
    def __init__(self, life):
        self.rolling, self.told = life.method == "rolling", {}
        for document in life.documents:
            for row in document.rows:
                versions = self.told.setdefault((row.type, row.year, *row.key), [])
                versions.append((FIRMNESS[row.status], document.day, row.value))
        self.days = sorted({each.day for each in life.documents})
        for name in ("opening", "true_up", "tar", "annual_revenue"):
            setattr(self, name, cache(getattr(self, name)))

    def fact(self, day, *about, forecast=False):
        versions = self.told.get(about, ())
        seen = [each for each in versions if each[1] <= day and not (forecast and each[0])]
        if not seen:
            raise Unknown
        return max(seen)[2]

    def amount(self, day, *about, **which):
        return Decimal(self.fact(day, *about, **which))

    def rate(self, day, name, year):
        return self.amount(day, name, year) / 100

    def pricing_day(self, day, year):
        return known(self.fact, day, "milestone", year) or date(year, 6, 30)

    def as_priced(self, day, year, rule):
        """The rule's value on the pricing day, or on the first later day that gives one."""
        priced = self.pricing_day(day, year)
        for then in (min(priced, day), *(each for each in self.days if priced < each <= day)):
            if (value := known(rule, then)) is not None:
                return value
        raise Unknown

    def annual_revenue(self, day, year):
        if year in PERIOD_STARTS:
            return self.amount(day, "annual_revenue", year)
        growth = (1 + self.rate(day, "cpi_change", year)) * (1 - self.rate(day, "x_factor", year))
        return self.annual_revenue(day, year - 1) * growth

    def incentive(self, day, year):
        return known(self.amount, day, "incentive", year, "Scheme") or 0

    def storm(self, day, year):
        return known(self.amount, day, "pass_through", year, "Storm") or 0

    def classes(self, day, year, prices):
        return sum(self.amount(day, "class_revenue", year, each, prices) for each in CLASSES)

    def entitlement(self, day, year, account, **which):
        if account == "dppc":
            return sum(self.amount(day, "payment", year, "dppc", n, **which) for n in PAYMENTS)
        return self.annual_revenue(day, year) + self.incentive(day, year) + self.storm(day, year)

    def revenue(self, day, year, account):
        stated = known(self.amount, day, "revenue", year, account)
        if stated is None and account == "duos":
            return self.classes(day, year, "proposed")
        return self.amount(day, "revenue", year, account)

    def opening(self, day, year, account):
        self.fact(day, "annual_revenue", max(each for each in PERIOD_STARTS if each <= year))
        feeding = year - (1 if self.rolling else 2)
        return self.closing(day, feeding, account) if feeding >= FIRST else Decimal(0)

    def closing(self, day, year, account):
        gap = self.revenue(day, year, account) - self.entitlement(day, year, account)
        opening, growth = self.opening(day, year, account), 1 + self.rate(day, "wacc", year)
        if self.rolling:
            return opening * growth + gap * growth.sqrt()
        return (opening + gap) * growth * (1 + self.rate(day, "wacc", year + 1))

    def true_up(self, day, year, account):
        def due(then):
            opening = self.opening(then, year, account)
            if self.rolling and opening:
                return -opening * (1 + self.rate(then, "wacc", year)).sqrt()
            return -opening

        return self.as_priced(day, year, due)

    def tar(self, day, year):
        return self.entitlement(day, year, "duos") + self.true_up(day, year, "duos")

    def tar_as_priced(self, day, year):
        return self.as_priced(day, year, lambda then: self.tar(then, year))

    def _has_a_proposal(self, day, year):
        return known(self.classes, day, year, "proposed") is not None

    def _part_as_priced(self, day, year, part):
        def told(then):
            self.tar(then, year)
            on_time = known(self.tar, min(then, self.pricing_day(then, year)), year) is not None
            if part(then, year) or on_time or self._has_a_proposal(then, year):
                return part(then, year)
            raise Unknown

        return self.as_priced(day, year, told)

    def limit(self, day, year):
        if known(self.tar, day, year) is None and not self._has_a_proposal(day, year):
            raise Unknown
        parts = self.incentive, self.storm, lambda then, y: self.true_up(then, y, "duos")
        change = sum(each(day, year) - self._part_as_priced(day, year - 1, each) for each in parts)
        x = min(self.rate(day, "x_factor", year), 0)
        growth = (1 + self.rate(day, "cpi_change", year)) * (1 - x) * Decimal("1.02")
        return growth - 1 + (change / self.classes(day, year, "prior") if change else 0)

    def verdicts(self, day, year):
        """Those that can be decided."""

        def duos(then):
            return self.tar_as_priced(then, year), self.classes(then, year, "proposed")

        def dppc(then):
            paid = self.entitlement(then, year, "dppc", forecast=True)
            revenue = self.amount(then, "revenue", year, "dppc", forecast=True)
            return paid + self.true_up(then, year, "dppc"), revenue

        def cap(of):
            return lambda then: of(then)[1] <= of(then)[0]

        def closes(of):
            return lambda then: abs(of(then)[1] - of(then)[0]) <= of(then)[0] / 100

        def side(name):
            def is_within(then):
                limit = self.as_priced(then, year, lambda at: self.limit(at, year))
                prior, proposed = (
                    self.amount(then, "class_revenue", year, name, prices)
                    for prices in ("prior", "proposed")
                )
                return proposed / prior - 1 <= limit

            return is_within

        def audited(then):
            versions = self.told["revenue", year - 2, "duos"]
            if any(firmness == 2 and since <= then for firmness, since, _ in versions):
                return True
            self.classes(then, year, "proposed")  # with no proposal, there is no failure
            self.fact(then, "revenue", year - 2, "duos")
            return False

        rules = {"revenue_cap": cap(duos), "closing_balance[duos]": closes(duos)}
        rules |= {"revenue_cap[dppc]": cap(dppc), "closing_balance[dppc]": closes(dppc)}
        if year not in PERIOD_STARTS:
            rules |= {f"side_constraint[{each}]": side(each) for each in CLASSES}
        if year - 2 >= FIRST:
            rules["audited_revenue[duos]"] = audited
        found = {name: known(self.as_priced, day, year, rule) for name, rule in rules.items()}
        return {name: "pass" if met else "fail" for name, met in found.items() if met is not None}

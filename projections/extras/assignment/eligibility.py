"""Which class and tariffs a customer may be on, from the recorded rules."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.cells import words
from ledger.events.assignment import ClassRuleSet, Eligibility, TariffRuleSet
from ledger.years import Year
from projections.engine.facts import Facts

Rule = TypeVar("Rule", bound=Eligibility)
TRAITS = ("voltage", "customer_type", "metering", "connection")


class Customer(NamedTuple):
    """What decides an assignment. Text is as written, and empty or None where unknown."""

    voltage: str
    customer_type: str
    metering: str
    connection: str
    tariff_class: str
    tariff: str
    secondary: str
    annual_kwh: Decimal | None
    demand_kva: Decimal | None
    since: date | None


class Verdict(NamedTuple):
    result: str  # assigned, misassigned or unknown
    reason: str = ""
    tariff_class: str = ""
    tariff: str = ""  # the default, where the present one will not do


class _Undecided(Exception):
    """A rule turns on a column that the customer's row leaves empty."""


def _meets(customer: Customer, rule: Eligibility) -> bool:
    energy, demand = customer.annual_kwh, customer.demand_kva
    tests: list[tuple[str, bool | None]] = [
        (trait, words.among(getattr(customer, trait), listed) if getattr(customer, trait) else None)
        for trait in TRAITS
        if (listed := getattr(rule, trait))
    ]
    if rule.above_kwh is not None:
        tests.append(("annual_kwh", None if energy is None else energy > rule.above_kwh))
    if rule.up_to_kwh is not None:
        tests.append(("annual_kwh", None if energy is None else energy <= rule.up_to_kwh))
    if rule.from_kva is not None:
        tests.append(("demand_kva", None if demand is None else demand >= rule.from_kva))
    if any(met is False for _, met in tests):
        return False
    if empty := [column for column, met in tests if met is None]:
        raise _Undecided(f"{empty[0]} is empty, and the rule '{rule.name}' turns on it")
    return True


def _matching(customer: Customer, rules: Sequence[Rule]) -> list[Rule]:
    """The rules met. One that cannot be decided matters only if no other is met."""
    met, doubt = [], None
    for rule in rules:
        try:
            met += [rule] if _meets(customer, rule) else []
        except _Undecided as undecided:
            doubt = doubt or undecided
    if doubt and not met:
        raise doubt
    return met


class Policy:
    """One year's class and tariff rules."""

    def __init__(self, facts: Facts, year: Year) -> None:
        by_rank = facts.standing(ClassRuleSet, year).values()
        self.class_rules = sorted(by_rank, key=lambda rule: (rule.rank, rule.name))
        self.tariff_rules = list(facts.standing(TariffRuleSet, year).values())
        rules = [*self.class_rules, *self.tariff_rules]
        limits = {limit for rule in rules for limit in (rule.above_kwh, rule.up_to_kwh)}
        self._energy = sorted(limit for limit in limits if limit is not None)
        self._demand = sorted({rule.from_kva for rule in rules if rule.from_kva is not None})
        self._closures = sorted({rule.closed for rule in self.tariff_rules if rule.closed})

    # Customers who differ only within these bands get the same verdict.

    def energy_band(self, annual_kwh: Decimal) -> int:
        return bisect_left(self._energy, annual_kwh)

    def demand_band(self, demand_kva: Decimal) -> int:
        return bisect_right(self._demand, demand_kva)

    def closure_band(self, since: date) -> int:
        return bisect_right(self._closures, since)

    def judge(self, customer: Customer) -> Verdict:
        try:
            return self._judge(customer)
        except _Undecided as undecided:
            return Verdict("unknown", str(undecided))

    def _judge(self, customer: Customer) -> Verdict:
        rule = next((rule for rule in self.class_rules if _meets(customer, rule)), None)
        if rule is None:
            raise _Undecided("no class_rule covers this customer")
        tariff_class = rule.tariff_class
        offered = [each for each in self.tariff_rules if each.tariff_class == tariff_class]
        if not customer.tariff:
            raise _Undecided("tariff is empty")
        if customer.tariff_class and not words.among(customer.tariff_class, tariff_class):
            fault = f"the rule '{rule.name}' puts it in {tariff_class}, not {customer.tariff_class}"
        elif not offered:
            raise _Undecided(f"no tariff_rule is recorded for {tariff_class}")
        else:
            fault = _primary_fault(customer, tariff_class, offered)
        if fault:
            return Verdict("misassigned", fault, tariff_class, _default(customer, offered))
        if fault := _secondary_fault(customer, offered):
            return Verdict("misassigned", fault, tariff_class, customer.tariff)
        return Verdict("assigned", "", tariff_class, customer.tariff)


def _default(customer: Customer, offered: list[TariffRuleSet]) -> str:
    try:
        defaults = _matching(customer, [rule for rule in offered if rule.kind == "default"])
    except _Undecided:
        return ""
    return " or ".join(dict.fromkeys(rule.tariff for rule in defaults))


def _primary_fault(customer: Customer, tariff_class: str, offered: list[TariffRuleSet]) -> str:
    tariff = customer.tariff
    rules = [r for r in offered if r.kind != "secondary" and words.among(tariff, r.tariff)]
    if not rules:
        return f"{tariff} is not a primary tariff of {tariff_class}"
    if not (met := _matching(customer, rules)):
        return f"it meets no rule for {tariff} ({'; '.join(rule.name for rule in rules)})"
    return _closure(customer, tariff, met)


def _closure(customer: Customer, tariff: str, met: list[TariffRuleSet]) -> str:
    if not all(closures := [rule.closed for rule in met]):
        return ""
    closed = max(filter(None, closures))
    if customer.since is None:
        raise _Undecided(f"since is empty, and {tariff} closed on {closed}")
    return f"{tariff} closed to new customers on {closed}" if customer.since >= closed else ""


def _secondary_fault(customer: Customer, offered: list[TariffRuleSet]) -> str:
    for secondary in words.items(customer.secondary):
        rules = [r for r in offered if r.kind == "secondary" and words.among(secondary, r.tariff)]
        if not (met := _matching(customer, rules)):
            return f"{secondary} is not a secondary tariff open to it"
        if not any(
            not r.combines_with or words.among(customer.tariff, r.combines_with) for r in met
        ):
            return f"{secondary} does not combine with {customer.tariff}"
        if fault := _closure(customer, secondary, met):
            return fault
    return ""

"""The one allocator. Recorded pools, assets and drivers make it Energex's method, or Ergon's."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ledger.cells import words
from ledger.events.costs import AssetsValued, CostGroupDefined, CostPoolSet
from ledger.units import FRACTION
from ledger.years import Year
from projections.engine.catalogue import Cited, figure, step
from projections.engine.facts import Facts, lacking, remembered
from projections.engine.figure import Figure, recorded, rounded, total, unknown, walk
from projections.engine.stage import FORECAST
from projections.extras.costs.sharing import blended, driver_values, split
from projections.rules.account import ACCOUNTS, Account
from projections.rules.sources import ERGON_PRINCIPLES, PRICING_PROPOSAL
from projections.workings.accounts import allowed

CLAUSE = f"{PRICING_PROPOSAL}, Appendix 2; {ERGON_PRINCIPLES}, section 5"
POOL_READING = "The recorded pools are weights: they are scaled together to the allowed revenue."
OWN_BLEND_READING = (
    "Each tariff's share is worked by its own blend over all tariffs, and the shares are then "
    "scaled alike to add to the pool."
)
ASSETS = "assets"  # in a zone's blend, the replacement cost of its assets
NO_ZONE = "all"


class Allocation(NamedTuple):
    """Part of one pool, on its way to one tariff."""

    pool: CostPoolSet
    tariff: str
    kind: str  # connection, shared or overhead
    amount: Figure
    place: tuple[str, str] | None = None  # the zone and level of shared assets


def groups(facts: Facts, year: Year) -> dict[str, CostGroupDefined]:
    return {group.tariff: group for group in facts.standing(CostGroupDefined, year).values()}


def pools(facts: Facts, year: Year, account: Account) -> dict[str, CostPoolSet]:
    recorded_pools = facts.standing(CostPoolSet, year).values()
    return {pool.name: pool for pool in recorded_pools if pool.account == account.name}


def uses(group: CostGroupDefined, place: tuple[str, str]) -> bool:
    return (group.zone or NO_ZONE) == place[0] and words.among(place[1], group.levels)


def pooled_accounts(facts: Facts, year: Year) -> list[Account]:
    return [account for account in ACCOUNTS if pools(facts, year, account)]


@remembered
def _scaled_pools(facts: Facts, year: Year, account: Account) -> dict[str, Figure]:
    weights = {name: recorded(pool) for name, pool in pools(facts, year, account).items()}
    return split(rounded(allowed(facts, year, account, FORECAST), 2), weights)


@figure(
    "cost.pool[{account}/{name}]",
    "{name}",
    clause=CLAUSE,
    reading=POOL_READING,
    each=lambda facts, year: [
        (each, name) for each in ACCOUNTS for name in pools(facts, year, each)
    ],
    listed_in=("costs",),
)
def pool_amount(facts: Facts, year: Year, account: Account, name: str) -> Figure:
    return _scaled_pools(facts, year, account)[name]


def _on_the_way(facts: Facts, year: Year) -> Iterator[Figure]:
    return walk(each.amount for account in ACCOUNTS for each in allocations(facts, year, account))


STEP = step("cost.step[{path}]", "Cost on its way through {path}", "$", _on_the_way, clause=CLAUSE)
SHARE = step("cost.share[{path}]", "Share by its drivers, {path}", FRACTION, _on_the_way)


@remembered
def allocations(facts: Facts, year: Year, account: Account) -> list[Allocation]:
    found: list[Allocation] = []
    for name, pool in pools(facts, year, account).items():
        amount = pool_amount(facts, year, account, name)
        on_assets = pool.kind in ("operating", "capital")
        try:
            found += (_through_assets if on_assets else _direct)(facts, year, pool, amount)
        except _Gap as gap:
            # Then no tariff's cost is known, since any of them might have to take it.
            found += [Allocation(pool, t, "shared", unknown(str(gap))) for t in groups(facts, year)]
    return found


class _Gap(Exception):
    """A pool cannot be allocated. The text names what to record."""


def _path(pool: CostPoolSet, *steps: str) -> str:
    return "/".join((pool.account, pool.name, *steps))


def _step(year: Year, pool: CostPoolSet, amount: Figure, *path: str, reading: str = "") -> Figure:
    return STEP.naming(Cited(amount, reading=reading), year, _path(pool, *path))


def _shares(
    year: Year, scope: str, blend: str, by_driver: Mapping[str, Mapping[str, Figure]]
) -> dict[str, Figure]:
    shares = blended(blend, by_driver).items()
    return {member: SHARE.naming(share, year, f"{scope}/{member}") for member, share in shares}


def _tariff_shares(
    facts: Facts, year: Year, scope: str, blend: str, tariffs: Sequence[str]
) -> dict[str, Figure]:
    by_driver = {name: driver_values(facts, year, name, tariffs) for name in words.weights(blend)}
    return _shares(year, scope, blend, by_driver)


def _in_zone(facts: Facts, year: Year, zone: str) -> list[str]:
    return [t for t, group in groups(facts, year).items() if (group.zone or NO_ZONE) == zone]


def _assets(facts: Facts, year: Year, pool: CostPoolSet) -> list[AssetsValued]:
    # Contributed assets were paid for up front: they bear operating costs, and no return.
    every = facts.standing(AssetsValued, year).values()
    return [each for each in every if (pool.kind, each.kind) != ("capital", "contributed")]


def _by_zone(
    facts: Facts, year: Year, pool: CostPoolSet, amount: Figure, blend: str, zones: Sequence[str]
) -> dict[str, Figure]:
    def driver(name: str, zone: str) -> Figure:
        if name == ASSETS:
            held = [each for each in _assets(facts, year, pool) if (each.zone or NO_ZONE) == zone]
            return total(map(recorded, held), unknown(lacking(AssetsValued, year, zone)))
        values = driver_values(facts, year, name, list(groups(facts, year)))
        return total(values[tariff] for tariff in _in_zone(facts, year, zone))

    by_driver = {name: {z: driver(name, z) for z in zones} for name in words.weights(blend)}
    shares = split(amount, _shares(year, _path(pool), blend, by_driver))
    return {zone: _step(year, pool, share, zone) for zone, share in shares.items()}


def _require_assets(facts: Facts, year: Year) -> None:
    """A zone or level with no assets recorded is not one that costs nothing."""
    assets = facts.standing(AssetsValued, year).values()
    for group in groups(facts, year).values():
        in_zone = [each for each in assets if each.zone == group.zone]
        if not in_zone:
            raise _Gap(lacking(AssetsValued, year, group.zone or "with no zone"))
        for level in words.items(group.levels):
            if not any(words.among(each.level, level) and not each.tariff for each in in_zone):
                raise _Gap(lacking(AssetsValued, year, group.zone, level, "shared"))


def _through_assets(
    facts: Facts, year: Year, pool: CostPoolSet, amount: Figure
) -> Iterator[Allocation]:
    assets = _assets(facts, year, pool)
    zones = sorted({each.zone or NO_ZONE for each in assets})
    if not zones:
        raise _Gap(lacking(AssetsValued, year))
    _require_assets(facts, year)
    for zone, in_zone in _by_zone(
        facts, year, pool, amount, pool.zone_driver or ASSETS, zones
    ).items():
        # Dedicated assets take their replacement cost's share first. What is left is shared.
        held = {
            "/".join(filter(None, (each.level, each.kind, each.tariff))): each
            for each in assets
            if (each.zone or NO_ZONE) == zone
        }
        for key, share in split(in_zone, {key: recorded(e) for key, e in held.items()}).items():
            yield from _to_users(facts, year, pool, held[key], _step(year, pool, share, zone, key))


def _to_users(
    facts: Facts, year: Year, pool: CostPoolSet, asset: AssetsValued, amount: Figure
) -> Iterator[Allocation]:
    place = asset.zone or NO_ZONE, asset.level
    if asset.tariff:
        if asset.tariff not in groups(facts, year):
            raise _Gap(lacking(CostGroupDefined, year, asset.tariff))
        yield Allocation(
            pool, asset.tariff, "shared" if asset.kind == "shared" else "connection", amount
        )
        return
    users = [tariff for tariff, group in groups(facts, year).items() if uses(group, place)]
    if not users:
        raise _Gap(lacking(CostGroupDefined, year, asset.zone, f"that uses {asset.level}"))
    weights = _tariff_shares(facts, year, _path(pool, *place), pool.driver, users)
    for tariff, share in split(amount, weights).items():
        yield Allocation(pool, tariff, "shared", _step(year, pool, share, *place, tariff), place)


def _direct(facts: Facts, year: Year, pool: CostPoolSet, amount: Figure) -> Iterator[Allocation]:
    every = groups(facts, year)
    scope = _path(pool, "to")
    portions = [(list(every), amount)]
    if pool.zone_driver and every:
        zones = sorted({group.zone or NO_ZONE for group in every.values()})
        by_zone = _by_zone(facts, year, pool, amount, pool.zone_driver, zones)
        portions = [(_in_zone(facts, year, zone), share) for zone, share in by_zone.items()]
    for tariffs, portion in portions:
        own = {t: every[t].driver for t in tariffs if every[t].driver and pool.kind == "overhead"}
        blends = {tariff: own.get(tariff) or pool.driver for tariff in tariffs}
        by_blend = {b: _tariff_shares(facts, year, scope, b, tariffs) for b in {*blends.values()}}
        weights = {tariff: by_blend[blend][tariff] for tariff, blend in blends.items()}
        for tariff, share in split(portion, weights).items() if weights else ():
            step = _step(year, pool, share, "to", tariff, reading=OWN_BLEND_READING if own else "")
            yield Allocation(pool, tariff, "overhead", step)

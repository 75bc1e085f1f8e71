"""The one catalogue of figures and checks: each one's name, label, unit, rule and readers.

A rule enters it by its decorator, which also names the rule's result. JSON, seals, `explain`,
`history` and the manual read the catalogue. Tables only arrange what is in it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import product
from string import Formatter
from types import ModuleType
from typing import (
    Any,
    Concatenate,
    Generic,
    Literal,
    NamedTuple,
    Protocol,
    TypedDict,
    Unpack,
    cast,
    overload,
)

from ledger.cells.words import folded
from ledger.events.base import Event
from ledger.years import Year
from projections.engine.check import Check
from projections.engine.facts import Arguments, Facts, Result, remembered
from projections.engine.figure import Figure, Heading

Role = Literal["reports", "auditor"]
Report = str  # `show`, or the name of one of the further reports
OWN = "{own}"  # the name of the entry for whatever a network names itself
Member = tuple[Any, ...]
Rule = Callable[Concatenate[Facts, Year, Arguments], Result]


class Cited(NamedTuple):
    """A rule's result, with what its entry cannot know beforehand."""

    figure: Figure
    clause: str = ""
    reading: str = ""
    under: Event | None = None  # the determination that selected the formula
    unit: str = ""
    lost: Event | None = None  # the forecast that the formula beats


@dataclass(frozen=True, eq=False)
class Entry(Generic[Result]):
    """One figure or check, or a family such as `side.change[{tariff_class}]`.

    The fields of its name are the rule's arguments after the year, in order.
    """

    name: str
    label: str
    rule: Callable[..., Result | None]
    module: str  # reports list the modules in the order that `contents` gives
    unit: str = "$"
    clause: str = ""
    reading: str = ""
    # The values of each field before the name's bracket, and a year's values of those within it.
    over: Sequence[Iterable[object]] = ()
    each: Callable[[Facts, Year], Iterable[object]] | None = None
    # The reports that list it, and when they do. Listed or not, it can be explained.
    listed_in: tuple[Report, ...] = ()
    when: Callable[..., object] | None = None
    seen_by: Role = "auditor"
    is_open: bool = False  # a network's own formula may restate it
    # The types of event that a figure chooses against its formula, or a check compares with one.
    weighs: tuple[type[Event], ...] = ()

    @cached_property
    def fields(self) -> list[str]:
        named = (field for _, field, _, _ in Formatter().parse(self.name) if field)
        return list(dict.fromkeys(field.partition(".")[0] for field in named))

    def name_of(self, member: Member) -> str:
        return self.name.format_map(dict(zip(self.fields, member, strict=True)))

    def label_of(self, year: Year, member: Member) -> str:
        return self.label.format_map(dict(zip(self.fields, member, strict=True), year=year))

    def stems(self) -> Iterator[tuple[str, Member]]:
        """Each name that it takes up to its bracket, with the arguments that give that much."""
        before, bracket, _ = self.name.removeprefix(OWN).partition("[")
        for start in product(*self.over):
            yield before.format_map(dict(zip(self.fields, start, strict=False))) + bracket, start

    def members(self, facts: Facts, year: Year, start: Member) -> Iterator[Member]:
        if self.each is None:
            yield start
            return
        is_single = len(self.fields) == len(start) + 1
        for rest in self.each(facts, year):
            yield (*start, rest) if is_single else (*start, *cast(Member, rest))

    def every(self, facts: Facts, year: Year, *, only_listed: bool = False) -> Iterator[Result]:
        when = self.when if only_listed else None
        for start in product(*self.over):
            for member in self.members(facts, year, start):
                if (not when or when(facts, year, *member)) and (
                    result := self.rule(facts, year, *member)
                ):
                    yield result

    def naming(self, worked: Figure | Cited, year: Year, *member: object) -> Figure:
        amount, clause, reading, under, unit, lost = (
            worked if isinstance(worked, Cited) else Cited(worked)
        )
        label = self.label_of(year, member)
        if stated := amount.stated_by:
            label, clause, reading = stated.cells["label"] or label, own_clause(stated), ""
        heading = Heading(
            self.name_of(member),
            year,
            label,
            clause or self.clause,
            reading or self.reading,
            under,
            self.seen_by != "reports",
            lost,
        )
        return amount.named(heading, unit or self.unit)


def own_clause(formula: Event) -> str:
    cited = formula.cells["clause"] or formula.source
    return f"{cited} (the network's own formula, #{formula.position})"


class Listing(TypedDict, total=False):
    clause: str
    reading: str
    over: Sequence[Iterable[object]]
    each: Callable[[Facts, Year], Iterable[object]]
    listed_in: tuple[Report, ...]
    when: Callable[..., object]
    seen_by: Role
    is_open: bool
    weighs: tuple[type[Event], ...]


class Options(Listing, total=False):
    like: Listing  # what several entries share


class _Public(TypedDict):
    listed_in: tuple[Report, ...]
    seen_by: Role


def _listing(options: Options) -> Listing:
    return {**options.pop("like", {}), **cast(Listing, options)}


class Register(Generic[Result]):
    def __init__(self) -> None:
        self.entries: list[Entry[Result]] = []
        self._by_stem: dict[str, tuple[Entry[Result], Member]] = {}

    def add(self, entry: Entry[Result]) -> Entry[Result]:
        stems = dict(entry.stems())
        for stem in stems.keys() & self._by_stem.keys():
            raise TypeError(f"The catalogue has two entries named {stem}. Rename one.")
        self._by_stem |= {stem: (entry, start) for stem, start in stems.items()}
        self.entries.append(entry)
        return entry

    def put_in_order(self, modules: Sequence[ModuleType]) -> None:
        """Each module's entries keep the order in which it declares them."""
        names = [each.__name__ for each in modules]
        self.entries.sort(key=lambda entry: names.index(entry.module))

    def listed(self, facts: Facts, year: Year, report: Report) -> Iterator[Result]:
        for entry in self.entries:
            if report in entry.listed_in:
                yield from entry.every(facts, year, only_listed=True)

    def find(self, facts: Facts, year: Year, name: str) -> Result | None:
        """By its name in any letter case, whether or not a report lists it."""
        # A network's own come first, so that a later version's new name never displaces one.
        for entry, start in filter(None, map(self._by_stem.get, ("", _stem(name)))):
            member = _members_by_name(facts, year, entry, start).get(folded(name))
            if member is not None:
                return entry.rule(facts, year, *member)
        return None

    def entry(self, name: str) -> Entry[Result] | None:
        """The built-in entry that a name belongs to, whatever is in its bracket."""
        found = self._by_stem.get(_stem(name))
        return found[0] if found and name else None

    def names(self, *, only_open: bool = False) -> list[str]:
        """The built-in ones, with NAME for whatever goes in a bracket."""
        return [
            stem + ("NAME]" if stem.endswith("[") else "")
            for entry in self.entries
            for stem, _ in entry.stems()
            if stem and (entry.is_open or not only_open)
        ]

    def names_like(self, facts: Facts, year: Year, name: str) -> Iterator[str]:
        """Names to offer for one that is not found. Only its own family is worked out in full."""
        for entry, (stem, start) in ((each, s) for each in self.entries for s in each.stems()):
            if entry.each is None or stem == _stem(name) or "show" in entry.listed_in:
                yield from map(entry.name_of, entry.members(facts, year, start))


def _stem(name: str) -> str:
    return "".join(folded(name).partition("[")[:2])


@remembered
def _members_by_name(
    facts: Facts, year: Year, entry: Entry[Any], start: Member
) -> dict[str, Member]:
    return {folded(entry.name_of(each)): each for each in entry.members(facts, year, start)}


FIGURES: Register[Figure] = Register()
CHECKS: Register[Check] = Register()


class _Declaration(Protocol):
    @overload
    def __call__(self, rule: Rule[Arguments, Figure | Cited]) -> Rule[Arguments, Figure]: ...
    @overload
    def __call__(
        self, rule: Rule[Arguments, Figure | Cited | None]
    ) -> Rule[Arguments, Figure | None]: ...


def figure(name: str, label: str, unit: str = "$", **options: Unpack[Options]) -> _Declaration:
    """Declare the rule below as a figure. It returns None where a year has no such figure."""

    def declare(rule: Callable[..., Figure | Cited | None]) -> Callable[..., Figure | None]:
        @remembered
        @wraps(rule)
        def named(facts: Facts, year: Year, *member: object) -> Figure | None:
            worked = rule(facts, year, *member)
            return worked and entry.naming(worked, year, *member)

        entry = FIGURES.add(Entry(name, label, named, rule.__module__, unit, **_listing(options)))
        return named

    return cast(_Declaration, declare)


def step(
    name: str,
    label: str,
    unit: str,
    made_by: Callable[[Facts, Year], Iterable[Figure]],
    **options: Unpack[Options],
) -> Entry[Figure]:
    """Declare figures that another rule makes on its way, and names with the entry's `naming`."""
    stem = name.partition("[")[0] + "["

    @remembered
    def made(facts: Facts, year: Year) -> dict[str, Figure]:
        ours = (each for each in made_by(facts, year) if each.name.startswith(stem))
        return {each.name[len(stem) : -1]: each for each in ours}

    def rule(facts: Facts, year: Year, path: str) -> Figure:
        return made(facts, year)[path]

    return FIGURES.add(
        Entry(name, label, rule, made_by.__module__, unit, **_listing(options | {"each": made}))
    )


def check(
    name: str, label: str, **options: Unpack[Options]
) -> Callable[[Rule[Arguments, Check]], Rule[Arguments, Check]]:
    """Declare the rule below as a check. Its margin becomes the figure `margin.NAME`."""

    def declare(rule: Callable[..., Check]) -> Callable[..., Check]:
        @remembered
        @wraps(rule)
        def named(facts: Facts, year: Year, *member: object) -> Check:
            found = rule(facts, year, *member).awaiting_answers()
            heading = Heading(
                entry.name_of(member),
                year,
                found.label or entry.label_of(year, member),
                found.clause or entry.clause,
                found.reading or entry.reading,
                restricted=entry.seen_by != "reports",
            )
            return found.named(heading)

        entry = CHECKS.add(Entry(name, label, named, rule.__module__, **_listing(options)))
        return named

    return declare


def public(*reports: Report) -> _Public:
    """For an entry that any role may see, listed in these reports."""
    return {"listed_in": reports, "seen_by": "reports"}

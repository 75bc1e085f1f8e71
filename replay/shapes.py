"""The JSON that every way in returns. Keys may be added, and never taken away.

A number is an unrounded decimal string, in dollars or as a fraction. Unknown is null.
"""

from decimal import Decimal
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from projections.engine import notice as notices
from projections.engine.check import Result
from projections.engine.figure import DATE, as_day
from projections.engine.notice import Kind
from projections.engine.operations import EXACT
from projections.engine.published import Agreement

EventJson = dict[str, str | int | bool | list[str]]


def exact(value: Decimal | None, unit: str = "") -> str | None:
    """For JSON and CSV: unrounded, with no exponent and no negative nil."""
    if value is None:
        return None
    if unit == DATE:
        return as_day(value).isoformat()
    return f"{value.normalize(EXACT):f}" if value else "0"


class NoticeJson(TypedDict):
    id: str
    code: str
    kind: Kind
    year: str | None  # null for one about an import or an answer, which cannot be confirmed
    text: str
    events: list[int]  # their positions


class ConfirmedJson(NoticeJson):
    confirmation: EventJson  # its note is the reason


def notice_json(notice: notices.Notice) -> NoticeJson:
    return {
        "id": notice.id,
        "code": notice.topic.code,
        "kind": notice.topic.kind,
        "year": str(notice.year) if notice.year else None,
        "text": notice.text,
        "events": [each.position for each in notice.events],
    }


class Header(TypedDict):
    """What is needed to have the same answer again."""

    network: str
    as_at: str
    position: int
    head: str
    what_if: bool
    warnings: list[str]  # the text of each notice
    notices: list[NoticeJson]


class FigureJson(TypedDict):
    value: str | None
    unit: str
    basis: str | None
    missing: list[str]
    label: str
    questions: NotRequired[list[str]]  # the ids of the open ones that it rests on
    withheld: NotRequired[bool]


class CheckJson(TypedDict):
    result: Result
    label: str
    clause: str
    margin: str | None
    unit: str | None
    detail: str
    missing: list[str]
    reading: str
    judged_at: NotRequired[str]  # for a verdict as priced
    questions: NotRequired[list[str]]
    withheld: NotRequired[bool]


ResultChange = TypedDict("ResultChange", {"from": str | None, "to": str | None})
ValueChange = TypedDict("ValueChange", {"from": str | None, "to": str | None, "unit": str})


class SealJson(TypedDict):
    """The year's latest seal, and where this answer differs from it."""

    seal: int
    as_at: str
    position: int
    head: str
    version: str
    figures: dict[str, ValueChange]
    checks: dict[str, ResultChange]
    # Those that a correction since the seal's version can have moved, each with the reason.
    corrected_figures: dict[str, str]
    corrected_checks: dict[str, str]


class PricedJson(TypedDict):
    """When the year is priced, and the positions of the events that have moved its TAR since."""

    at: str
    since: list[int]
    first_known_at: str  # later than `at` where TAR was unknown then


# The next steps that a page links to.
FILL_IN, LODGE = "Fill in the worksheet", "Lodge the proposal"
LATE = "The year has begun: record its lodging, then its approval"
APPROVAL, PUBLISH = "Record the approval", "Publish the prices"


class ProposalJson(TypedDict):
    state: Literal["not_started", "draft", "lodged", "approved"]
    next_step: str
    due: str | None  # the last day for that step


class LineJson(TypedDict):
    label: str
    record: dict[str, str]  # an event that lacks only value, known_at and source
    last: str | None


class WorksheetJson(Header):
    year: str
    needs_determination: bool
    lines: list[LineJson]


class YearJson(Header):
    submission: str | None  # where a seal or a lodging waits for review
    year: str
    proposal: ProposalJson
    figures: dict[str, FigureJson]
    checks: dict[str, CheckJson]
    sealed: SealJson | None
    priced: PricedJson
    confirmed: list[ConfirmedJson]  # empty for a role below auditor


class OneYearJson(TypedDict):
    figures: dict[str, FigureJson]
    checks: dict[str, CheckJson]
    assumed: list[str]  # the accounts whose revenue the outlook assumes


class YearsJson(Header):
    outlook: bool
    years: dict[str, OneYearJson]


class FigureYearsJson(Header):
    figure: str
    outlook: bool
    years: dict[str, FigureJson]


class KnownCell(TypedDict):
    known_on: str
    year: str
    value: str | None
    basis: str | None
    stage: str  # its basis, or "as priced", "restated" or "unknown"


class KnownJson(Header):
    figure: str
    unit: str
    years: list[str]
    cells: list[KnownCell]


class SolvedAccountJson(TypedDict):
    revenue: str | None
    shortfall: str | None


class SolvedYearJson(TypedDict):
    missing: list[str]  # what a check on prices lacks. `complies` is of the other checks
    complies: bool
    binding: list[str]  # the checks at whose limit the prices stop
    breaches: dict[str, str | None]  # those that still fail, with their margins
    accounts: dict[str, SolvedAccountJson]


class SolveJson(Header):
    year: str
    outlook: bool
    years: dict[str, SolvedYearJson]
    prices: list[EventJson]
    known_by: str  # the checks judge prices that are known by this day


class Node(TypedDict):
    name: str
    year: str | None
    value: str | None
    unit: str
    label: str
    formula: str
    basis: str | None
    missing: list[str]
    inputs: list["Node"]
    clause: NotRequired[str]
    reading: NotRequired[str]
    event: NotRequired[EventJson]
    selected_by: NotRequired[EventJson]
    stated_by: NotRequired[EventJson]  # the network's own formula
    as_known_at: NotRequired[str]  # it is taken as it was then, when a year was priced
    not_used: NotRequired[EventJson]  # a recorded value that the formula beats, and why
    assumed_nil: NotRequired[bool]
    repeated: NotRequired[bool]  # its inputs stand where it first appears


class ExplainJson(Header, Node):
    pass


Whose = Literal["published", "ours", "unconfirmed", "own"]


class RuleJson(TypedDict):
    figure: str
    label: str
    formula: str
    kind: Literal["figure", "check"]
    open: bool  # a formula event may restate it
    whose: Whose
    origin: Literal["read", "inferred", "unconfirmed", "own"]
    clause: str
    reading: str
    event: EventJson | None  # the network's own formula, or else its determination


class RulesJson(Header):
    year: str
    rules: list[RuleJson]


class Step(TypedDict):
    known_at: str
    position: int
    value: str | None
    basis: str | None
    events: list[EventJson]


class HistoryJson(Header):
    figure: str
    year: str
    unit: str
    steps: list[Step]


class Cause(TypedDict):
    position: int
    change: str | None
    count: int
    event: EventJson


class Movement(ValueChange):
    change: str | None
    became: Literal["known", "unknown"] | None
    causes: list[Cause]


class Point(TypedDict):
    as_at: str
    position: int
    head: str


_Between = TypedDict("_Between", {"from": Point, "to": Point})


class DiffJson(Header, _Between):
    year: str
    figures: dict[str, Movement]
    checks: dict[str, ResultChange]


class Reconciled(TypedDict):
    network: str
    figure: str
    year: str
    published: str
    computed: str | None
    low: str | None
    high: str | None
    result: Agreement
    unit: str
    source: str
    known_at: str
    position: int
    missing: list[str]
    rests_on: list[str]


class ReconcileJson(TypedDict):
    results: list[Reconciled]
    networks: list[Header]


class LogJson(Header):
    events: list[EventJson]
    matched: int


class FeedJson(TypedDict):
    network: str
    position: int
    head: str
    events: list[EventJson]
    next: int
    next_hash: str
    more: bool


class NetworkJson(TypedDict):
    network: str
    position: int
    head: str
    years: list[str]


class NetworksJson(TypedDict):
    networks: list[NetworkJson]


class YearMoves(TypedDict):
    network: str
    year: str
    sealed: bool
    figures: dict[str, ValueChange]
    checks: dict[str, ResultChange]


class ImportJson(TypedDict):
    recorded: int
    duplicates: int
    dry_run: bool
    positions: dict[str, int]
    warnings: list[str]
    notices: list[NoticeJson]
    events: NotRequired[list[EventJson]]
    moves: NotRequired[list[YearMoves]]
    vanished: NotRequired[list[EventJson]]
    submission: NotRequired[str]  # its id, where the write waits for review
    needs_review: NotRequired[bool]  # in a dry run


class SubmissionJson(TypedDict):
    id: str
    networks: list[str]
    summary: str
    state: Literal["waiting", "approved", "returned", "withdrawn"]
    submitted_by: str
    submitted_at: str
    decided_by: str | None
    decided_at: str | None
    reason: str | None


class SubmissionsJson(TypedDict):
    submissions: list[SubmissionJson]


class ReviewJson(SubmissionJson):
    """For one that waits: its rows and what they would move now, or why they cannot be recorded."""

    events: list[EventJson]
    moves: list[YearMoves]
    documents: dict[str, str]
    positions: dict[str, int]
    refusal: str | None


class InputsJson(Header):
    year: str
    inputs: list[EventJson]


class Problem(TypedDict):
    network: str | None
    position: int | None
    problem: str


class Notice(TypedDict):
    """A sealed result that a correction explains."""

    network: str
    position: int
    year: str
    name: str
    sealed: str | None
    now: str | None
    unit: str | None  # null for a check
    why: str
    confirmed: bool  # the old result was worked again, and is the sealed one


class HeadJson(TypedDict):
    position: int
    head: str


class TimeStampJson(TypedDict):
    checkpoint: str
    time: str
    authority: str
    heads: dict[str, HeadJson]


class VerifyJson(TypedDict):
    ok: bool
    problems: list[Problem]
    notices: list[Notice]
    heads: dict[str, HeadJson]
    seals: int
    signers: list[str]
    documents: int
    time_stamps: list[TimeStampJson]
    unchecked: list[str]  # a pack's files that could not be worked out again
    warnings: list[str]


class Misfit(TypedDict):
    row: int
    nmi: str
    result: str
    reason: str
    tariff_class: str
    tariff: str


class ClassifyJson(Header):
    year: str
    assigned: int
    misassigned: int
    unknown: int
    customers: list[Misfit]

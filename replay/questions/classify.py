"""Judging a file of customers against a year's rules, a row at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import BinaryIO

from ledger.cells import dates, numbers
from ledger.errors import Refused
from ledger.progress import Progress, counted
from ledger.reading.customers import COLUMNS, customer_rows
from ledger.years import Year
from projections.engine.notice import topic
from projections.extras.assignment.eligibility import Customer, Policy, Verdict
from replay.answer import FAILED, FINE, UNDECIDED, Answer
from replay.present.tables import Row, Table
from replay.shapes import ClassifyJson, Misfit
from replay.timeline.snapshot import Snapshot

LISTED = 1_000
MISFIT_COLUMNS = ("row", "nmi", "result", "reason", "tariff_class", "tariff")
CUT_SHORT = topic("list-cut-short", "Only the first of the customers are listed.")
_KINDS_REMEMBERED = 100_000


def _amount(text: str) -> Decimal | None:
    if text.replace(".", "", 1).isdecimal():
        return Decimal(text)
    if not text.strip():
        return None
    if (amount := numbers.plain(text)) < 0:
        raise ValueError(f"{amount} is negative")
    return amount


@lru_cache(maxsize=20_000)
def _day(text: str) -> date | None:
    return dates.day(text.strip()) if text.strip() else None


def _verdicts(
    policy: Policy, origin: str, file: BinaryIO, progress: Progress
) -> Iterator[tuple[int, str, Verdict]]:
    """Most customers are like thousands of others, so each kind is judged once."""
    places, rows = customer_rows(origin, file)
    nmi, *texts, energy, demand, since = (places[column] for column in COLUMNS)
    described = itemgetter(*texts)
    judged: dict[tuple[object, ...], Verdict] = {}
    for number, row in counted(rows, "Classifying", progress):
        try:
            if row[-1]:
                raise ValueError(row[-1])
            if "." in row[nmi] or "+" in row[nmi]:
                raise ValueError("a spreadsheet has made a number of its NMI. Format it as text")
            kwh, kva, start = _amount(row[energy]), _amount(row[demand]), _day(row[since])
        except ValueError as error:
            yield number, row[nmi], Verdict("unknown", f"the row cannot be read: {error}")
            continue
        kind = (
            described(row),
            None if kwh is None else policy.energy_band(kwh),
            None if kva is None else policy.demand_band(kva),
            start and policy.closure_band(start),
        )
        verdict = judged.get(kind)
        if verdict is None:
            verdict = policy.judge(Customer._make([*map(str.strip, kind[0]), kwh, kva, start]))
            if len(judged) < _KINDS_REMEMBERED:
                judged[kind] = verdict
        yield number, row[nmi], verdict


def classify(
    snapshot: Snapshot,
    year: Year,
    origin: str,
    file: BinaryIO,
    progress: Progress,
    keep: Callable[[Misfit], None] | None = None,
) -> Answer[ClassifyJson]:
    """The answer lists the first customers that are not rightly assigned; `keep` gets them all."""
    policy = Policy(snapshot.facts, year)
    if not policy.class_rules:
        raise Refused(f"No class_rule is recorded for {year}. Record the eligibility rules first.")
    counts: Counter[str] = Counter()
    listed: list[Misfit] = []
    for number, nmi, verdict in _verdicts(policy, origin, file, progress):
        counts[verdict.result] += 1
        if verdict.result != "assigned":
            misfit: Misfit = {
                "row": number,
                "nmi": nmi.strip(),
                "result": verdict.result,
                "reason": verdict.reason,
                "tariff_class": verdict.tariff_class,
                "tariff": verdict.tariff,
            }
            if len(listed) < LISTED:
                listed.append(misfit)
            if keep:
                keep(misfit)
    if not counts:
        raise Refused(f"{origin} holds no customers. Check the file.")
    cut = counts["misassigned"] + counts["unknown"] > LISTED and not keep
    told = f"Only the first {LISTED:,} are listed. `classify -o` writes all."
    data: ClassifyJson = {
        **snapshot.header(*[CUT_SHORT(told)] if cut else []),
        "year": str(year),
        "assigned": counts["assigned"],
        "misassigned": counts["misassigned"],
        "unknown": counts["unknown"],
        "customers": listed,
    }
    title = ", ".join(f"{counts[each]:,} {each}" for each in ("assigned", "misassigned", "unknown"))
    rows = [
        Row(
            [
                str(m["row"]),
                m["nmi"],
                m["result"],
                m["reason"],
                f"{m['tariff_class']} {m['tariff']}",
            ]
        )
        for m in listed
    ]
    return Answer(
        data,
        f"{snapshot.network} {year}: customers by the recorded rules (confidential)",
        snapshot.caption(),
        lambda: [Table(title, ["Row", "NMI", "Result", "Reason", "Belongs on"], rows)],
        MISFIT_COLUMNS,
        lambda: listed,
        data["notices"],
        FAILED if counts["misassigned"] else UNDECIDED if counts["unknown"] else FINE,
    )

"""Verifying a ledger: its chains, reviews, documents, read models, seals and checkpoints."""

import base64
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from ledger import clock
from ledger.errors import Refused, Unavailable
from ledger.events.audit import YearSealed
from ledger.progress import Progress, counted
from ledger.store import documents
from ledger.store.application import Store
from ledger.store.chain import BrokenChain, Head, verified
from ledger.store.index import Entries
from ledger.store.policy import Policy
from ledger.years import brief
from projections.engine.notice import Notice as Remark
from projections.engine.notice import topic
from projections.engine.wording import some
from replay.answer import FAILED, FINE, Answer
from replay.evidence.checkpoint import Checkpoint, stamped_message
from replay.present import display
from replay.present.tables import Number, Row, Table
from replay.shapes import (
    HeadJson,
    Notice,
    Problem,
    ResultChange,
    TimeStampJson,
    VerifyJson,
    notice_json,
)
from replay.timeline.comparison import differences_from, excuses
from replay.timeline.reworking import Kind
from replay.timeline.snapshot import Snapshot, Stream, on_the_clock
from replay.version import VERSION

UNANCHORED = (
    "No checkpoint kept elsewhere covers {}, so a cut tail or a rewrite of the whole chain "
    "would not show. Give one with --checkpoint."
)
NO_CHECKPOINT = topic("no-checkpoint", "No checkpoint kept elsewhere covers a verified network.")
NOT_CONFIRMED = topic(
    "not-confirmed", "A sealed value that a correction can move was not worked again."
)
UNSIGNED = topic("unsigned", "A pack has no signature.")
UNCHECKED = topic("unchecked", "A pack has files that could not be worked out again.")
STAMP_NOT_CHECKED = topic("stamp-not-checked", "A time-stamp was not checked, for want of a root.")
OWN = "the pack's checkpoint"


@dataclass
class Verification:
    """`checkpoints` are by where each came from. `public_key` is the one that must have signed."""

    checkpoints: Mapping[str, Checkpoint]
    public_key: str | None
    progress: Progress
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    heads: dict[str, HeadJson] = field(default_factory=dict)
    seals: int = 0
    roots: Path | None = None  # of the time-stamp authority
    time_stamps: list[TimeStampJson] = field(default_factory=list)
    documents: set[str] = field(default_factory=set)
    unchecked: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def fail(self, network: str | None, position: int | None, problem: str) -> None:
        self.problems.append({"network": network, "position": position, "problem": problem})

    def signatures(self) -> None:
        for origin, checkpoint in self.checkpoints.items():
            if origin == OWN and not (checkpoint.is_signed or self.public_key):
                self.remarks.append(UNSIGNED("The pack is unsigned, so anyone could have made it."))
            elif origin == OWN and not checkpoint.is_signed and len(self.checkpoints) > 1:
                continue  # the key is for the auditor's own checkpoints
            elif not checkpoint.is_signed:
                self.fail(None, None, f"{origin} is not signed")
            elif not checkpoint.is_authentic():
                self.fail(None, None, f"the signature on {origin} does not match: it was altered")
            elif (self.public_key or checkpoint.public_key).lower() != checkpoint.public_key:
                self.fail(None, None, f"{origin} was signed with another key")
            else:
                self._time_stamp(origin, checkpoint)
        if self.roots and not (self.time_stamps or self.problems):
            self.fail(None, None, "no checkpoint carries a time-stamp to check")

    def _time_stamp(self, origin: str, checkpoint: Checkpoint) -> None:
        if checkpoint.time_stamp and not self.roots:
            text = f"{origin} carries a time-stamp, which was not checked. Give --tsa-cert."
            self.remarks.append(STAMP_NOT_CHECKED(text))
        elif checkpoint.time_stamp and self.roots:
            from replay.evidence import time_stamp

            roots = time_stamp.roots_in(self.roots)
            try:
                reply = base64.b64decode(checkpoint.time_stamp)
                time, authority = time_stamp.checked(
                    reply, stamped_message(checkpoint.heads), roots
                )
            except ValueError as error:
                self.fail(None, None, f"the time-stamp on {origin} does not hold ({error})")
                return
            self.time_stamps.append(
                {
                    "checkpoint": origin,
                    "time": time.isoformat(),
                    "authority": authority,
                    "heads": checkpoint.heads,
                }
            )

    def _twins(self, store: Store, only: str | None) -> None:
        """A question could be answered from a network that is not the one verified."""
        recorded = store.recorded_networks()
        alike = defaultdict(list)
        for name in sorted({*recorded, *store.index.networks()}):
            alike[" ".join(name.split()).casefold()].append(name)
        for key, names in alike.items():
            if only is None or key == " ".join(only.split()).casefold():
                if names[1:]:
                    self.fail(names[0], 1, f"{' and '.join(names)} are spellings of one name")
                elif names[0] not in recorded and not self.problems:
                    self.fail(names[0], None, "the read models list it, and it has no events")

    def ledger(self, store: Store, only: str | None = None) -> None:
        vouched = {name for each in self.checkpoints.values() for name in each.heads}
        for network in [only] if only else sorted({*store.recorded_networks(), *vouched}):
            try:
                self._network(store, network)
            except BrokenChain as broken:
                self.fail(network, broken.position, str(broken))
            except Unavailable as error:
                # Being unable to check is no finding, and must not hide one either.
                if not self.problems:
                    raise Unavailable(f"Nothing could be verified. {error.message}") from error
        if not self.problems:
            self._twins(store, only)
        if not self.problems and store.index.lag(store.name):
            self.fail(None, None, "the read models end at another event than the ledger does")

    def _firsts_unseen(self, network: str) -> dict[int, list[tuple[str, datetime]]]:
        """The first position that each checkpoint did not see, with when it looked."""
        found = defaultdict(list)
        for origin, each in self.checkpoints.items():
            if network in each.heads or each.whole:
                seen = each.heads[network]["position"] if network in each.heads else 0
                found[seen + 1].append((origin, each.moment))
        return found

    def _network(self, store: Store, network: str) -> None:
        vouched = [
            (each.heads[network], origin)
            for origin, each in self.checkpoints.items()
            if network in each.heads
        ]
        hashes = dict.fromkeys((head["position"] for head, _ in vouched), "")
        rebuilt, seals, head = Entries(network), [], Head()
        policy, firsts_unseen, named = Policy(), self._firsts_unseen(network), dict[str, int]()
        for event in counted(verified(store.stored(network, 0, None)), "Verifying", self.progress):
            if breach := policy.breach_by(event):
                raise BrokenChain(event.position, breach)
            for origin, signed_at in firsts_unseen.get(event.position, ()):
                if event.recorded_at and event.recorded_at < signed_at - clock.LEEWAY:
                    self.fail(
                        network,
                        event.position,
                        f"it is stamped {brief(event.recorded_at)}, yet {origin} did not see it "
                        f"on {brief(signed_at)}",
                    )
            for digest in event.documents or ():
                named.setdefault(digest, event.position)
            policy.follow(event)
            rebuilt.add(event)
            head = Head.at(event)
            if head.position in hashes:
                hashes[head.position] = head.hash
            if isinstance(event, YearSealed):
                seals.append(event)
        self.heads[network] = {"position": head.position, "head": head.hash}
        self.remarks += on_the_clock(network, head)
        for digest, first in named.items():
            self.documents.add(digest)
            if (content := documents.unchecked(store.database, digest)) is None:
                self.fail(network, first, f"its document {digest} is missing")
            elif documents.digest(content) != digest:
                self.fail(network, first, f"its document {digest} was altered")
        for claimed, origin in vouched:
            if claimed["position"] > head.position:
                cut = f"the tail is cut: {origin} saw position {claimed['position']}"
                self.fail(network, head.position + 1, cut)
            elif hashes[claimed["position"]] != claimed["head"]:
                self.fail(
                    network,
                    claimed["position"],
                    f"it or an earlier event was rewritten since {origin}",
                )
        if wrong := list(store.index.differences(rebuilt, head.position)):
            table, position = min(wrong, key=lambda each: each[1] or head.position + 1)
            self.fail(network, position, f"the read model {table} differs from a rebuild")
            return
        for seal in seals:
            self.seals += 1
            self._seal(Stream(store, network, head), seal)

    def _seal(self, stream: Stream, seal: YearSealed) -> None:
        sealed_at = stream.head_at(min(seal.sealed_position, seal.position))
        if sealed_at.hash != seal.head:
            problem = f"this seal was made on another history up to position {seal.sealed_position}"
            self.fail(stream.network, seal.position, problem)
            return
        then = Snapshot(stream, seal.as_at, sealed_at)
        if names := self.unexplained(then, seal):
            versions = f" It was sealed by version {seal.version}; this is {VERSION}."
            problem = f"this seal does not recompute: {some(names)}."
            self.fail(
                stream.network,
                seal.position,
                problem if seal.version == VERSION else problem + versions,
            )

    def unexplained(self, then: Snapshot, seal: YearSealed) -> list[str]:
        """The results that differ, and that no correction explains. Others become notices."""
        figures, checks = differences_from(then, seal, named_only=True)
        excused, names = excuses(then, seal), []
        differences: list[tuple[Kind, str, ResultChange, str | None]] = [
            *(("figures", name, each, each["unit"]) for name, each in figures.items()),
            *(("checks", name, each, None) for name, each in checks.items()),
        ]
        for kind, name, change, unit in differences:
            if (excuse := excused.get((kind, name))) is None:
                names.append(name)
                continue
            self.notices.append(
                {
                    "network": seal.network,
                    "position": seal.position,
                    "year": seal.year,
                    "name": name,
                    "sealed": change["from"],
                    "now": change["to"],
                    "unit": unit,
                    "why": excuse.why,
                    "confirmed": excuse.is_confirmed,
                }
            )
        return names

    def _unanchored(self) -> list[str]:
        """A pack's own checkpoint vouches for it only if the auditor knows the key that signed."""
        kept = [
            each
            for origin, each in self.checkpoints.items()
            if origin != OWN or (self.public_key and each.is_signed)
        ]
        return [name for name in self.heads if not any(name in each.heads for each in kept)]

    def _remarks(self) -> Iterator[Remark]:
        yield from self.remarks
        if self.unchecked:
            yield UNCHECKED(
                f"{len(self.unchecked):,} file(s) of the pack could not be checked in full, so do "
                "not rely on them. Restore the pack, and make them again from its events."
            )
        if unconfirmed := sum(not each["confirmed"] for each in self.notices):
            yield NOT_CONFIRMED(
                f"{unconfirmed:,} sealed value(s) could not be confirmed. A correction can have "
                "moved each, but the old result cannot be worked again. Compare them with what "
                "was lodged."
            )
        if not self.problems and (unanchored := self._unanchored()):
            yield NO_CHECKPOINT(UNANCHORED.format(", ".join(unanchored)))

    def _coverage(self) -> None:
        for origin, checkpoint in self.checkpoints.items():
            if not self.problems and checkpoint.heads.keys().isdisjoint(self.heads):
                self.fail(None, None, f"{origin} covers none of the networks verified")

    def answer(self) -> Answer[VerifyJson]:
        self._coverage()
        keys, remarks = (e.public_key for e in self.checkpoints.values()), list(self._remarks())
        data: VerifyJson = {
            "ok": not self.problems,
            "problems": self.problems,
            "notices": self.notices,
            "heads": self.heads,
            "seals": self.seals,
            "signers": list(dict.fromkeys(filter(None, keys))),
            "documents": len(self.documents),
            "time_stamps": self.time_stamps,
            "unchecked": self.unchecked,
            "warnings": [each.text for each in remarks],
        }
        events = sum(head["position"] for head in self.heads.values())
        signed = len(self.checkpoints)
        title = f"Verified {events:,} events, {self.seals} seal(s) and {signed} checkpoint(s)."
        title += f" Checked {len(self.documents):,} document(s)." if self.documents else ""
        return Answer(
            data,
            "VERIFICATION FAILED" if self.problems else title,
            "\n".join(f"Signed by {key}" for key in data["signers"]),
            lambda: [self._table(), *self._more_tables(), *_notice_tables(self.notices)],
            ("network", "position", "problem"),
            lambda: self.problems,
            list(map(notice_json, remarks)),
            FAILED if self.problems else FINE,
        )

    def _table(self) -> Table:
        if self.problems:
            rows = [
                Row([p["network"] or "", str(p["position"] or ""), p["problem"]])
                for p in self.problems
            ]
            return Table("Problems", ["Network", "First bad position", "Problem"], rows)
        rows = [
            Row([name, str(head["position"]), head["head"][:16]])
            for name, head in self.heads.items()
        ]
        return Table("Chains", ["Network", "Position", "Head"], rows)

    def _more_tables(self) -> Iterator[Table]:
        for stamp in () if self.problems else self.time_stamps:
            heads = stamp["heads"].items()
            rows = [Row([n, f"1 to {at['position']}"]) for n, at in heads if n in self.heads]
            title = f"These events existed by {stamp['time'][:19].replace('T', ' ')}, market time"
            lead = f"So says {stamp['authority']}, in {stamp['checkpoint']}."
            yield Table(title, ["Network", "Positions"], rows, lead=lead)
        if self.unchecked:
            yield Table("NOT CHECKED", ["File"], [Row([each]) for each in self.unchecked])

    def refuse_if_failed(self, what: str) -> None:
        self._coverage()
        if self.problems:
            first = self.problems[0]
            place = (
                f"{first['network']}, position {first['position']}: " if first["position"] else ""
            )
            raise Refused(
                f"{what} does not verify ({place}{first['problem']}). Nothing was written."
            )


def _notice_tables(corrected: list[Notice]) -> Iterator[Table]:
    for (network, year, position, why, is_confirmed), alike in groupby(
        corrected, itemgetter("network", "year", "position", "why", "confirmed")
    ):
        rows = [
            Row([each["name"], *(Number(_shown(each, each[when])) for when in ("sealed", "now"))])
            for each in alike
        ]
        where = f"sealed at #{position}" if position else "as the pack reports it"
        title = f"Notice: {network} {year}, {where}, has since been corrected"
        found = (
            "Each sealed value is the one that its version gave."
            if is_confirmed
            else "NOT CONFIRMED: the old results cannot be worked again."
        )
        yield Table(title, ["", "Sealed", "Now"], rows, note=f"{why} {found}")


def _shown(corrected: Notice, value: str | None) -> str:
    unit = corrected["unit"]
    return (
        display.RESULTS.get(value or "", "not listed")
        if unit is None
        else display.full(value, unit)
    )

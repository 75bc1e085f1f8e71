"""Verifying a ledger: its chains, its read models, its seals, and any checkpoints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

from ledger.errors import Refused, Unavailable
from ledger.events.audit import YearSealed
from ledger.progress import Progress, counted
from ledger.store.application import Store
from ledger.store.chain import BrokenChain, Head, verified
from ledger.store.index import Entries
from projections.engine.notice import Notice as Remark
from projections.engine.notice import topic
from projections.engine.wording import some
from replay.answer import FAILED, FINE, Answer
from replay.evidence.checkpoint import Checkpoint
from replay.present import display
from replay.present.tables import Number, Row, Table
from replay.shapes import HeadJson, Notice, Problem, ResultChange, VerifyJson, notice_json
from replay.timeline.comparison import differences_from, excuses
from replay.timeline.reworking import Kind
from replay.timeline.snapshot import Snapshot, Stream
from replay.version import VERSION

UNANCHORED = (
    "No checkpoint kept elsewhere covers {}, so a cut tail or a rewrite of the whole chain "
    "would not show. Give one with --checkpoint."
)
NO_CHECKPOINT = topic("no-checkpoint", "No checkpoint kept elsewhere covers a verified network.")
NOT_CONFIRMED = topic(
    "not-confirmed", "A sealed value that a correction can move was not worked again."
)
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

    def fail(self, network: str | None, position: int | None, problem: str) -> None:
        self.problems.append({"network": network, "position": position, "problem": problem})

    def signatures(self) -> None:
        for origin, checkpoint in self.checkpoints.items():
            if not checkpoint.is_authentic():
                self.fail(None, None, f"the signature on {origin} does not match: it was altered")
            elif (self.public_key or checkpoint.public_key).lower() != checkpoint.public_key:
                self.fail(None, None, f"{origin} was signed with another key")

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
        if not self.problems and store.index.lag(store.name):
            self.fail(None, None, "the read models end at another event than the ledger does")

    def _network(self, store: Store, network: str) -> None:
        vouched = [
            (each.heads[network], origin)
            for origin, each in self.checkpoints.items()
            if network in each.heads
        ]
        hashes = dict.fromkeys((head["position"] for head, _ in vouched), "")
        rebuilt, seals, head = Entries(network), [], Head()
        for event in counted(verified(store.stored(network, 0, None)), "Verifying", self.progress):
            rebuilt.add(event)
            head = Head.at(event)
            if head.position in hashes:
                hashes[head.position] = head.hash
            if isinstance(event, YearSealed):
                seals.append(event)
        self.heads[network] = {"position": head.position, "head": head.hash}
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
                    "network": stream.network,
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
        if names:
            versions = f" It was sealed by version {seal.version}; this is {VERSION}."
            problem = f"this seal does not recompute: {some(names)}."
            self.fail(
                stream.network,
                seal.position,
                problem if seal.version == VERSION else problem + versions,
            )

    def _unanchored(self) -> list[str]:
        """A pack's own checkpoint vouches for it only if the auditor knows the key that signed."""
        kept = [
            each for origin, each in self.checkpoints.items() if origin != OWN or self.public_key
        ]
        return [name for name in self.heads if not any(name in each.heads for each in kept)]

    def _remarks(self) -> Iterator[Remark]:
        if unconfirmed := sum(not each["confirmed"] for each in self.notices):
            yield NOT_CONFIRMED(
                f"{unconfirmed:,} sealed value(s) could not be confirmed. A correction can have "
                "moved each, but the old result cannot be worked again. Compare them with what "
                "was lodged."
            )
        if not self.problems and (unanchored := self._unanchored()):
            yield NO_CHECKPOINT(UNANCHORED.format(", ".join(unanchored)))

    def answer(self) -> Answer[VerifyJson]:
        for origin, checkpoint in self.checkpoints.items():
            if not self.problems and checkpoint.heads.keys().isdisjoint(self.heads):
                self.fail(None, None, f"{origin} covers none of the networks verified")
        data: VerifyJson = {
            "ok": not self.problems,
            "problems": self.problems,
            "notices": self.notices,
            "heads": self.heads,
            "seals": self.seals,
            "signers": list(dict.fromkeys(each.public_key for each in self.checkpoints.values())),
        }
        events = sum(head["position"] for head in self.heads.values())
        signed = len(self.checkpoints)
        title = f"Verified {events:,} events, {self.seals} seal(s) and {signed} checkpoint(s)."
        return Answer(
            data,
            "VERIFICATION FAILED" if self.problems else title,
            "\n".join(f"Signed by {key}" for key in data["signers"]),
            lambda: [self._table(), *_notice_tables(self.notices)],
            ("network", "position", "problem"),
            lambda: self.problems,
            list(map(notice_json, self._remarks())),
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

    def refuse_if_failed(self, what: str) -> None:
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
        title = f"Notice: {network} {year}, sealed at #{position}, has since been corrected"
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

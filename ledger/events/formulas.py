"""A network's own formulae, and the inputs that only they read."""

import re
from typing import Annotated, Literal

from ledger.cells import units, words
from ledger.cells.words import folded
from ledger.events.base import Faults, Name, Read, Spanning, Subject, Text, Valued, YearText
from ledger.notation.parser import Formula, parse
from ledger.notation.tokens import FUNCTIONS, NAME, WHICH

_FIGURE = re.compile(rf"(?P<name>{NAME})(?:{WHICH})?")


def _formula(cell: str) -> str:
    parse(text := " ".join(words.text(cell).split()))
    return text


def _figure(cell: str) -> str:
    found = _FIGURE.fullmatch(text := words.name(cell))
    if not found:
        return text
    return found["name"].lower() + (f"[{found['which'].strip()}]" if found["which"] else "")


class FormulaStated(Spanning):
    """The network's own rule for a figure or a check, from `year` to `last_year`."""

    type = "formula"
    about = ("figure",)
    last_year: YearText | None = None
    figure: Annotated[str, Read(_figure)]
    formula: Annotated[str, Read(_formula)]
    label: Name | None = None
    clause: Text | None = None

    @property
    def subject(self) -> Subject:
        return (folded(self.figure),)

    @property
    def parsed(self) -> Formula:
        return parse(self.formula)

    def faults(self) -> Faults:
        yield from super().faults()
        written = self.parsed.figure
        if written and folded(_figure(written)) != folded(self.figure):
            yield "formula", f"it is written for {written}, not {self.figure}. Change one of them."
        is_reserved = self.figure in (*FUNCTIONS, "nil", "none", "t")
        if self.parsed.kind != "check" and (is_reserved or not _FIGURE.fullmatch(self.figure)):
            yield "figure", "no formula could refer to it. Use a name like licence_fee."


class InputSet(Valued):
    """A number that a formula reads as `input[NAME]`."""

    type = "input"
    about = ("name",)
    name: Name
    unit: Annotated[
        str, Read(units.of_any_kind, ("$", "$000", "$m", "%", "factor", "index", "kWh"))
    ]
    status: Literal["approved", "forecast", "estimate", "actual", "audited"] = "approved"

"""Where a page is in the ledger, and the addresses that lead from there."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

from ledger.events.base import Event
from ledger.years import Year
from projections.engine.figure import Figure
from replay import shapes
from replay.present import gaps
from replay.present.tables import Cell, Cited, Mention

_NOW = {"as_at": None, "position": None, "what_if": None}


@dataclass(frozen=True)
class Place:
    network: str
    year: str
    as_at: str | None = None
    position: int | None = None
    # Only those who may read everything get links to explanations and events.
    linked: bool = True
    may_record: bool = False
    what_if: str = ""
    outlook: bool = False
    root: str = ""

    def url(self, path: str = "", **changes: object) -> str:
        """In this network. It keeps the as-at, position and what-if unless told otherwise."""
        given = {"as_at": self.as_at, "position": self.position, "what_if": self.what_if} | changes
        query = urlencode({name: value for name, value in given.items() if value not in (None, "")})
        return f"{self.root}/networks/{quote(self.network, safe='')}{quote(path)}" + (
            f"?{query}" if query else ""
        )

    def year_url(self, path: str = "", **changes: object) -> str:
        return self.url(f"/years/{self.year}{path}", **changes)

    def form_url(self, kind: str, /, **cells: object) -> str:
        """A form records in the ledger as it is now."""
        return self.url(f"/record/{kind}".rstrip("/"), as_at=None, position=None, **cells)

    def worksheet_url(self, year: object = None) -> str:
        return self.url(f"/years/{year or self.year}/worksheet", **_NOW)

    def step_url(self, step: str, year: Year) -> str | None:
        """Where a year's next step is taken. An approved year's last is to prepare the next."""
        steps = {
            shapes.FILL_IN: self.worksheet_url(),
            shapes.LODGE: self.year_url("/lodge", **_NOW),
            shapes.LATE: self.year_url("/lodge", **_NOW),
            shapes.APPROVAL: self.form_url("milestone", year=year, kind="approved"),
            shapes.PUBLISH: self.form_url("milestone", year=year, kind="published"),
        }
        return steps.get(step, self.worksheet_url(year + 1)) if self.may_record else None

    def forms_for(self, missing: str) -> list[tuple[str, str]]:
        """Each type of event that would supply a missing input, with its form, filled in."""
        wanted = gaps.wanted(missing) if self.may_record else ()
        return [(each.type, self.form_url(each.type, **each.cells)) for each in wanted]

    def link(self, cell: Cell) -> str | None:
        if not self.linked:
            return None
        if isinstance(cell, Figure) and cell.heading:
            cell = Mention(cell.name, str(cell.heading.year))
        elif isinstance(cell, Figure) and cell.recorded:
            cell = cell.recorded.event
        elif isinstance(cell, Cited):
            cell = cell.event
        if isinstance(cell, Mention):
            return self.url(
                f"/years/{cell.year}/figures/{cell.name}",
                as_at=cell.as_at or self.as_at,
                outlook="yes" if self.outlook else "",
            )
        return (
            self.url(f"/events/{cell.position}") if isinstance(cell, Event) and cell.hash else None
        )

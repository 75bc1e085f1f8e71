"""Where a page is in the ledger, and the addresses that lead from there."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

from ledger.events.base import Event
from projections.figure import Figure
from replay.present.tables import Cell, Cited, Mention


@dataclass(frozen=True)
class Place:
    network: str
    year: str
    as_at: str | None = None
    position: int | None = None
    # Only those who may read everything get links to explanations and events.
    linked: bool = True

    def url(self, path: str = "", **changes: object) -> str:
        """An address in this network. It keeps the as-at and position unless told otherwise."""
        given = {"as_at": self.as_at, "position": self.position} | changes
        query = urlencode({name: value for name, value in given.items() if value not in (None, "")})
        return f"/networks/{quote(self.network, safe='')}{quote(path)}" + f"?{query}" * bool(query)

    def year_url(self, path: str = "", **changes: object) -> str:
        return self.url(f"/years/{self.year}{path}", **changes)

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
                f"/years/{cell.year}/figures/{cell.name}", as_at=cell.as_at or self.as_at
            )
        return (
            self.url(f"/events/{cell.position}") if isinstance(cell, Event) and cell.hash else None
        )

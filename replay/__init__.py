"""Questions across time, and the public Python interface. docs/api.md declares what is public."""

from ledger.errors import Conflict, Fault, NotFound, Refused, Unavailable
from replay.answer import Answer
from replay.ledger import Ledger
from replay.view import View

__all__ = ["Answer", "Conflict", "Fault", "Ledger", "NotFound", "Refused", "Unavailable", "View"]

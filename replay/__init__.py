"""Questions across time, and the public Python interface. docs/api.md declares what is public."""

from replay import shadowing

shadowing.refuse()

from ledger.errors import Conflict, Fault, NotFound, Refused, Unavailable  # noqa: E402
from replay.answer import Answer  # noqa: E402
from replay.ledger import Ledger  # noqa: E402
from replay.view import View  # noqa: E402

__all__ = ["Answer", "Conflict", "Fault", "Ledger", "NotFound", "Refused", "Unavailable", "View"]

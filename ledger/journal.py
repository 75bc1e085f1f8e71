"""Who did what, for the operator's log. It never holds a secret or a value."""

import logging

LOGGER = logging.getLogger("regledger.access")


def tell(what: str, who: str | None, **facts: object) -> None:
    LOGGER.info(what, extra={"told": {"what": what, "who": who, **facts}})

"""Names, choices and lists as people type them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal

from ledger import limits
from ledger.errors import quoted

# Terminal escapes, bidirectional overrides and what XML or UTF-8 cannot hold.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]")
_SYNONYMS = {
    "proposed": "forecast",
    "estimated": "estimate",
    "tuos": "dppc",
    **dict.fromkeys(("jurisdictionalscheme", "jurisdictionalschemes"), "jurisdictional"),
}
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u180e\u200b\u200e\u200f\u2060-\u2064\u2066-\u2069\ufeff]"
    # These have work to do within emoji and some scripts.
    "|(?<![\u0300-\U0010ffff])[\u200c\u200d\ufe0f]"
)
_ALIKE = str.maketrans("−–—‐‑’‘", "-----''")
_SHARE = re.compile(r"(?P<name>.+?)(?:[ :=]+(?P<weight>[0-9]+(?:\.[0-9]+)?) ?%?)?")


def visible(cell: str) -> str:
    """Without the characters that take no room, which come with text pasted from a page."""
    return cell if cell.isascii() else _INVISIBLE.sub("", cell).strip()


def printable(given: str) -> str:
    return _CONTROL.sub("?", given)[: limits.NAME_LENGTH]


def text(cell: str) -> str:
    tidy = unicodedata.normalize("NFC", cell.replace("\r\n", "\n").replace("\r", "\n"))
    if tidy.startswith(("'=", "'+", "'-", "'@")):
        tidy = tidy[1:]  # our own CSV puts it there, to keep a spreadsheet from running the text
    if len(tidy) > limits.TEXT_LENGTH:
        raise ValueError(f"it is longer than {limits.TEXT_LENGTH:,} characters. Shorten it.")
    if found := _CONTROL.search(tidy):
        raise ValueError(f"it holds the control character {found[0]!r}. Remove it.")
    return tidy


def name(cell: str) -> str:
    tidy = " ".join(visible(text(cell)).split())
    if not 0 < len(tidy) <= limits.NAME_LENGTH:
        raise ValueError(f"a name takes 1 to {limits.NAME_LENGTH} characters. Change it.")
    if not tidy.strip("\"'“”〃"):
        raise ValueError("this is a ditto mark. Write the name in full.")
    return tidy


def folded(name: str) -> str:
    """Names that differ only in case, or in the kind of dash or apostrophe, are one name."""
    return name.casefold() if name.isascii() else name.casefold().translate(_ALIKE)


def network(cell: str) -> str:
    if "/" in cell or not cell.strip("."):
        raise ValueError(
            f"{quoted(cell)} cannot be part of a web address. Leave out the / or dots."
        )
    return name(cell)


def nmi(cell: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9]{10,11}", cell):
        raise ValueError(
            "an NMI is ten letters and digits, with or without its checksum. "
            "Format the column as text and check it."
        )
    return cell[:10].upper()


def key(cell: str) -> str:
    """What is left of a word when case, spaces and punctuation are ignored."""
    return re.sub(r"[\W_]", "", cell.casefold())


def among(cell: str, listed: str | None) -> bool:
    """Whether a list holds this, whatever the case and spaces. Points matter: 3.3 kV is not 33."""
    return "".join(cell.casefold().split()) in (
        "".join(each.casefold().split()) for each in items(listed)
    )


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    by_key = {key(choice): choice for choice in choices}

    def choose(cell: str) -> str:
        chosen = by_key.get(key(cell)) or by_key.get(_SYNONYMS.get(key(cell), ""))
        if chosen is None:
            raise ValueError(f"{quoted(cell)} is not allowed here. Use {', '.join(choices)}.")
        return chosen

    return choose


def flag(cell: str) -> bool | None:
    """Yes is stored; no is the same as leaving the cell empty."""
    if key(cell) in ("yes", "y", "true", "1"):
        return True
    if key(cell) in ("no", "n", "false", "0"):
        return None
    raise ValueError(f"{quoted(cell)} is neither yes nor no. Write one of them.")


def items(cell: str | None) -> list[str]:
    """The members of a list written with commas, semicolons or plus signs."""
    return [item.strip() for item in re.split(r"[,;+]", cell or "") if item.strip()]


def listed(cell: str) -> str:
    if not items(cell):
        raise ValueError(f"{quoted(cell)} lists nothing. Separate the items with commas.")
    return ", ".join(map(name, items(text(cell))))


def side_terms(cell: str) -> str:
    letters = key(cell).upper()
    if letters == "NONE":
        return "none"
    if not letters or set(letters) - set("SIBC"):
        raise ValueError(f"{quoted(cell)} is not a set of terms. Use any of S I B C, or none.")
    return " ".join(term for term in "SIBC" if term in letters)


def weights(cell: str) -> dict[str, Decimal]:
    """The per cent for each name in a blend such as 'customers 75%, energy 25%'."""
    found = [match for item in items(cell) if (match := _SHARE.fullmatch(item))]
    shares = {match["name"].casefold(): Decimal(match["weight"] or 100) for match in found}
    if sum(shares.values()) != 100:
        raise ValueError(
            f"{quoted(cell)} does not add to 100%. Write it like customers 75%, energy 25%."
        )
    return shares


def blend(cell: str) -> str:
    return ", ".join(f"{driver} {weight}%" for driver, weight in weights(name(cell)).items())


def digest(cell: str) -> str:
    if not re.fullmatch("[0-9a-fA-F]{64}", cell):
        raise ValueError(f"{quoted(cell)} is not 64 hex digits. `regledger log` gives each one.")
    return cell.lower()

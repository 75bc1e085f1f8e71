"""The questions, each declared once. The command, the API and the pages take them from here."""

from typing import NamedTuple

from projections.engine.catalogue import Role


class Question(NamedTuple):
    """`View` has a method of the same name, which answers it."""

    name: str
    purpose: str
    seen_by: Role = "auditor"
    # What the command's exit status says, beyond 0.
    exits: str = ""


SHOW = Question("show", "A year's TAR, side constraints and accounts.", "reports")
CHECK = Question(
    "check", "The compliance report.", "reports", "Exits 1 on a failure, and 3 if it cannot decide."
)
YEARS = Question(
    "years", "TAR, the accounts and the verdicts, with the years side by side.", "reports"
)
FIGURE = Question("figure", "One figure across the years.", "reports")
KNOWN = Question("known", "What was known of a figure, for each year, on each day that it changed.")
SOLVE = Question(
    "solve", "The nearest prices that comply. It records nothing.", exits="Exits 1 if none do."
)
EXPLAIN = Question("explain", "How a figure is worked, down to its events and clauses.")
RULES = Question("rules", "The formulae in force in a year, each with its clause or event.")
HISTORY = Question("history", "Each value that a figure has had, and what moved it.")
DIFF = Question("diff", "What moved between two dates or positions, and why.")
RECONCILE = Question(
    "reconcile", "Compare published figures with the ledger.", exits="Exits 1 if one differs."
)
LOG = Question("log", "The events, with those superseded, retracted or backdated marked.")
FEED = Question("feed", "The events after a position, in order and with no gaps.")
WORKBOOK = Question("workbook", "A year as an Excel workbook of live formulas.")
CLASSIFY = Question(
    "classify", "The customers whose class or tariff the year's rules do not allow."
)

INPUTS = Question(
    "inputs", "Every input behind a year, with its document, and who entered and checked it."
)
WORKSHEET = Question("worksheet", "Every input that a year needs, to fill in and import.")
STATEMENT = Question("statement", "A year's pricing proposal, as a Word document.")

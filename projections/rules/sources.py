"""The documents that our formulae come from."""

from typing import Literal, NamedTuple

ATTACHMENT_14 = "AER final decision for Energex 2015-20, Attachment 14"
ATTACHMENT_13 = "AER draft decision for Energex 2020-25, Attachment 13"
ERGON_PROPOSAL = "Ergon revised proposal 2015-20"
ERGON_PRINCIPLES = "Ergon pricing principles 2005-10"
PRICING_PROPOSAL = "Energex pricing proposal 2016-17"
REPORTS_2024 = "the AER's stakeholder reports for 2024-25"


class Origin(NamedTuple):
    """Where our formula for a rule comes from."""

    how: Literal["read", "inferred", "unconfirmed"]
    where: str = ""

    def __str__(self) -> str:
        return {
            "read": f"Our formula is read in {self.where}",
            "inferred": f"Our formula is inferred from {self.where}",
            "unconfirmed": "Our formula is unconfirmed: we have read no determination that has it",
        }[self.how]


UNCONFIRMED = Origin("unconfirmed")

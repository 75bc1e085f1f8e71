"""The unders and overs accounts that a network may keep, one record each."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, eq=False)
class Account:
    name: str
    label: str
    entitled_to: Literal["tar", "payments", "its own cap"]
    # An account that is "usual" is reported even with nothing recorded, as a likely gap.
    kept: Literal["always", "usual", "if recorded"]
    # Network charges add up to NUoS and to total_revenue.
    is_network_charge: bool = True
    cap_clause: str = ""  # where the Rules cap it, and not the determination
    # Every network has always had these charges, whereas a scheme may have only just begun.
    is_perennial: bool = False

    def __format__(self, spec: str) -> str:
        return self.name

    @property
    def short_label(self) -> str:
        return self.label.split()[0]

    @property
    def entitlement_label(self) -> str:
        return {
            "tar": "TAR less the true-up",
            "payments": f"{self.label} payments to recover",
            "its own cap": f"{self.label} revenue cap less the true-up",
        }[self.entitled_to]


DUOS = Account("duos", "DUoS", "tar", "always", is_perennial=True)
DPPC = Account("dppc", "DPPC", "payments", "usual", cap_clause="NER 6.18.7(b)", is_perennial=True)
JURISDICTIONAL = Account(
    "jurisdictional", "Jurisdictional scheme", "payments", "usual", cap_clause="NER 6.18.7A(b)"
)
METERING = Account("metering", "Metering", "its own cap", "if recorded", is_network_charge=False)

ACCOUNTS = DUOS, DPPC, JURISDICTIONAL, METERING
NETWORK_CHARGES = tuple(account for account in ACCOUNTS if account.is_network_charge)

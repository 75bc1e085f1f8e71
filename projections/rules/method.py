"""What an account method must say, and the lines of the account's table that it may read."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Protocol

from projections.engine.figure import Figure
from projections.rules.sources import Origin


class Column(Protocol):
    """One year of one account. A positive balance is an over-recovery, owed to customers."""

    opening: Figure
    true_up: Figure
    residue: Figure  # opening + true_up
    collected: Figure  # revenue, with what was deliberately forgone
    entitlement: Figure
    allowed: Figure  # entitlement + true_up
    under_over: Figure
    opening_interest: Figure
    recovery_interest: Figure
    interest: Figure
    w: Figure  # the year's WACC, or a half year's part of it
    growth: Figure  # 1 + w
    next_growth: Figure  # 1 + w(t+1)


class Method(ABC):
    name: ClassVar[str]  # as a determination's account_method gives it
    lag: ClassVar[int]  # opening(t) = closing(t − lag)
    origins: ClassVar[Mapping[str, Origin]]  # by account

    @abstractmethod
    def true_up(self, t: Column) -> Figure: ...

    @abstractmethod
    def opening_settled_by(self, t: Column, true_up: Figure) -> Figure: ...

    @abstractmethod
    def under_over(self, t: Column) -> Figure: ...

    @abstractmethod
    def opening_interest(self, t: Column) -> Figure: ...

    @abstractmethod
    def recovery_interest(self, t: Column) -> Figure: ...

    def interest(self, t: Column) -> Figure:
        return t.opening_interest + t.recovery_interest

    @abstractmethod
    def closing(self, t: Column) -> Figure: ...

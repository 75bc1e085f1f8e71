"""Telling a waiting user how far long work has got."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Progress = Callable[[str, int], None]


def silent(activity: str, done: int) -> None:
    """For callers with no one to tell."""


def counted(items: Iterable[Item], activity: str, progress: Progress) -> Iterator[Item]:
    for done, item in enumerate(items, 1):
        if done % 10_000 == 0:
            progress(activity, done)
        yield item

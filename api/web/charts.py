"""Where to draw each mark of the three charts. Floats here are pixels, never money."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from ledger.years import Year
from projections.engine.figure import DATE, Figure, constant
from projections.rules.account import Account
from replay.present import display
from replay.shapes import FigureJson, HistoryJson

TOP, BOTTOM, LEFT, RIGHT = 16, 196, 72, 444


class Scale(NamedTuple):
    low: Decimal
    high: Decimal
    start: int
    end: int

    def __call__(self, value: Decimal | int) -> float:
        share = (
            (value - self.low) / (self.high - self.low) if self.high != self.low else Decimal("0.5")
        )
        return round(self.start + float(share) * (self.end - self.start), 1)


class Tick(NamedTuple):
    at: float
    label: str


class Bar(NamedTuple):
    label: str
    x: float
    width: float
    end: float
    text: str
    kind: str
    is_cut: bool


class Point(NamedTuple):
    x: float
    y: float
    text: str
    firm: bool = True


class Plot(NamedTuple):
    across: list[Tick]
    up: list[Tick]
    paths: dict[str, str]
    points: dict[str, list[Point]]
    key: dict[str, str]
    unit: str = "$'000"


def _thousands(value: Decimal) -> str:
    return display.short(constant(value), "$000")


def waterfall(parts: Sequence[tuple[str, FigureJson]], tar: FigureJson) -> list[Bar]:
    """Nothing is drawn unless every part is known."""
    values = [Decimal(figure["value"]) for _, figure in parts if figure["value"] is not None]
    if len(values) < len(parts) or tar["value"] is None:
        return []
    running = list(accumulate(values, initial=Decimal(0)))
    # Annual revenue dwarfs the rest, so the axis starts above nil when it can, and says so.
    low, high = min(running[1:]), max(running)
    x = Scale(
        min(low, max(low - (high - low), Decimal(0))) if high > low else Decimal(0), high, 112, 370
    )

    def bar(label: str, start: Decimal, end: Decimal, figure: FigureJson, kind: str) -> Bar:
        text = f"{_thousands(end - start)} {display.BASIS_MARKS.get(figure['basis'] or '', '')}"
        left, right = x(max(min(start, end), x.low)), x(max(start, end))
        is_cut = min(start, end) < x.low
        return Bar(label, left, max(right - left, 1), x(end), text, kind, is_cut)

    bars = [
        bar(label, start, end, figure, "down" if end < start else "up")
        for (label, figure), (start, end) in zip(parts, pairwise(running), strict=True)
    ]
    return [*bars, bar("TAR", Decimal(0), Decimal(tar["value"]), tar, "whole")]


def _round_ticks(values: Sequence[Decimal]) -> list[Decimal]:
    low, high = min(values), max(values)
    rough = (high - low) / 4 or abs(high) / 10 or Decimal(1)
    step = next(s for m in (1, 2, 5, 10) if (s := Decimal(m).scaleb(rough.adjusted())) >= rough)
    first, last = (
        (low / step).to_integral_value("ROUND_FLOOR"),
        (high / step).to_integral_value("ROUND_CEILING"),
    )
    return [step * n for n in range(int(first), int(last) + 1)]


def by_year(series: Mapping[Account, Mapping[Year, Figure]]) -> Plot | None:
    known = {
        account: {y: f for y, f in line.items() if f.value is not None}
        for account, line in series.items()
    }
    values = [f.value for line in known.values() for f in line.values() if f.value is not None]
    if not values:
        return None
    first, last = (pick(y for line in known.values() for y in line) for pick in (min, max))
    ticks = _round_ticks([Decimal(0), *values])
    x, y = (
        Scale(Decimal(first), Decimal(last), LEFT + 20, RIGHT - 20),
        Scale(ticks[0], ticks[-1], BOTTOM, TOP),
    )
    plot = Plot(
        [
            Tick(x(int(each)), str(each))
            for each in first.through(last)[:: 1 + (int(last) - int(first)) // 5]
        ],
        [Tick(y(tick), _thousands(tick)) for tick in ticks],
        {},
        {},
        {},
    )
    for account, line in known.items():
        path, points = "", []
        for year, figure in line.items():
            label = figure.heading.label if figure.heading else account.label
            text = f"{label}, {year}: {display.full(figure.value, '$')}, {figure.basis}"
            point = Point(
                x(int(year)), y(figure.value or 0), text, figure.basis not in display.BASIS_MARKS
            )
            # The line breaks at an unknown year, and does not bridge it.
            path += f"{'L' if year - 1 in line else 'M'}{point.x} {point.y}"
            points.append(point)
        plot.paths[account.name], plot.points[account.name] = path, points
        plot.key[account.name] = account.short_label
    return plot


def steps(history: HistoryJson) -> Plot | None:
    unit, listed = history["unit"], history["steps"]
    while listed and listed[0]["value"] is None:
        listed = listed[1:]
    if not listed or unit == DATE:
        return None
    ticks = _round_ticks([Decimal(step["value"]) for step in listed if step["value"]])
    days = [datetime.fromisoformat(step["known_at"]).toordinal() for step in listed]
    x, y = (
        Scale(Decimal(days[0]), Decimal(days[-1]), LEFT + 36, RIGHT - 40),
        Scale(ticks[0], ticks[-1], BOTTOM, TOP),
    )
    path, points = "", []
    across: list[Tick] = []
    for step, day, following in zip(
        listed, days, [*(x(day) for day in days[1:]), RIGHT], strict=True
    ):
        if step["value"] is None:
            path += " "
            continue
        text = f"{step['known_at'][:10]}: {display.full(step['value'], unit)}"
        point = Point(
            x(day), y(Decimal(step["value"])), text, step["basis"] not in display.BASIS_MARKS
        )
        path += f"{'L' if path[-1:].isdigit() else 'M'}{point.x} {point.y}H{following}"
        points.append(point)
        if not across or point.x - across[-1].at > 72:
            across.append(Tick(point.x, step["known_at"][:10]))
    money: display.Money = "$000" if _is_in_thousands(history) else "price"
    up = [Tick(y(tick), display.short(constant(tick, unit), money)) for tick in ticks]
    return Plot(
        across, up, {"duos": path}, {"duos": points}, {}, "$'000" if money == "$000" else ""
    )


def _is_in_thousands(history: HistoryJson) -> bool:
    values = (abs(Decimal(step["value"] or 0)) for step in history["steps"])
    return history["unit"] == "$" and max(values) >= 100_000

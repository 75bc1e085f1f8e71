"""Which revenue a figure rests on."""

from enum import Enum


class Stage(Enum):
    BEST = "best"  # the firmest known
    FORECAST = "forecast"  # what the proposal expected, even after actuals arrive
    TARGET = "target"  # the allowed revenue itself, for a year with no revenue yet

    def _marked(self, pattern: str) -> str:
        return "" if self is Stage.BEST else pattern.format(self.value)

    def __format__(self, spec: str) -> str:
        """The prefix in a figure's name, as in duos.forecast_revenue."""
        return self._marked("{}_")

    @property
    def suffix(self) -> str:
        """For a name that has nothing for it to go before, as in solar.forecast."""
        return self._marked(".{}")

    @property
    def words(self) -> str:
        return self._marked("{} ")


BEST, FORECAST, TARGET = Stage
RECORDED_STAGES = BEST, FORECAST

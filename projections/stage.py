"""Which revenue a figure rests on."""

from enum import Enum


class Stage(Enum):
    """The value is the prefix of the figure's name, as in duos.forecast_revenue."""

    BEST = ""  # the firmest known
    FORECAST = "forecast_"  # what the proposal expected, even after actuals arrive
    TARGET = "target_"  # the allowed revenue itself, for a year with no revenue yet

    def __format__(self, spec: str) -> str:
        return self.value

    @property
    def words(self) -> str:
        return self.value.replace("_", " ")

    @property
    def suffix(self) -> str:
        """For a name that has nothing for it to go before, as in solar.forecast."""
        return f".{self.value}".rstrip("._")


BEST, FORECAST, TARGET = Stage
RECORDED_STAGES = BEST, FORECAST

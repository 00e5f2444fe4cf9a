"""The ways in which a request fails, sorted by what to do next."""

from datetime import timedelta
from enum import Enum, auto


class Failure(Enum):
    PASSING = auto()  # Overloaded, unreachable, slow or garbled: try again, less and less often.
    LIMIT = auto()  # A quota is spent: wait out its period.
    SETTINGS = auto()  # The key, plan or address is wrong, for every building.
    REQUEST = auto()  # This request was refused, perhaps because of one of its places.


class WeatherError(Exception):
    """Its text is fit to store and show: it never holds the key."""

    def __init__(self, failure: Failure, message: str, wait: timedelta = timedelta(0)) -> None:
        super().__init__(message)
        self.failure, self.wait = failure, wait

"""The pages that messages link to. `reverse` would load every view, and pandas with them, into the relay."""

ALERTS = "/alerts/"
OWN = "/notifications/"


def alert(pk: int) -> str:
    return f"/alerts/{pk}/"


def event(pk: int) -> str:
    return f"/events/{pk}/"


def statement(pk: int) -> str:
    return f"/earnings/statements/{pk}/"

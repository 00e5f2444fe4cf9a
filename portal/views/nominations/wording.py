"""Nominations as a person would say them."""

from datetime import datetime

from buildings.nominations.decisions import is_open
from buildings.nominations.models import Nomination
from portal.ui.formatting import UNKNOWN, day_name, is_unknown, number


def money(amount: float, currency: str) -> str:
    """These are expectations, so cents would claim too much."""
    return UNKNOWN if is_unknown(amount) else f"{number(amount)} {currency}"


def percent(share: float) -> str:
    return UNKNOWN if is_unknown(share) else "under 1%" if share < 0.005 else f"{share:.0%}"


def period_name(nomination: Nomination) -> str:
    return f"{nomination.first_day:%B %Y}" if nomination.is_monthly else day_name(nomination.first_day)


def status_of(nomination: Nomination, now: datetime) -> str:
    return "frozen" if nomination.frozen_at else "draft" if is_open(nomination, now) else "closing"


def status_words(nomination: Nomination, now: datetime) -> list[str]:
    marks = {
        nomination.decision: nomination.decision,
        "late": nomination.is_late,
        "replayed": nomination.replayed,
    }
    return [status_of(nomination, now), *(word for word, holds in marks.items() if holds)]

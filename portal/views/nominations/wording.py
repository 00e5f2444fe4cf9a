"""Nominations as a person would say them."""

import re
from datetime import datetime

from buildings.nominations.decisions import is_open
from buildings.nominations.models import Nomination
from forecasting.settlement.money import sign_of
from portal.ui.formatting import UNKNOWN, day_name, is_unknown, number


def money(amount: float, currency: str) -> str:
    """These are expectations, so cents would claim too much."""
    if is_unknown(amount):
        return UNKNOWN
    minus, digits = re.split(r"(?=\d)", number(amount), maxsplit=1)
    return f"{minus}{sign_of(currency)}{digits}"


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

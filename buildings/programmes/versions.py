"""Adding programmes, and new versions of their terms."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Max, Q

from buildings.errors import ConflictError, InputError
from buildings.portfolio.models import Programme, User
from buildings.programmes.in_force import calendar_of, terms_on
from buildings.programmes.models import TermsVersion
from forecasting.programmes.presets import PRESETS
from forecasting.programmes.terms import Terms
from forecasting.series.grid import local_day, month_after

_DAY = timedelta(days=1)
FROM_THE_START = date(1980, 1, 1)  # So that historic buildings are replayed under a new programme's terms.


def latest_number(programme: Programme) -> int:
    return programme.terms_versions.aggregate(number=Max("number"))["number"] or 0


@transaction.atomic
def add_programme(name: str, preset: str, *, by: User | None, now: datetime, timezone: str = "") -> Programme:
    """Without a `timezone`, it takes the preset's."""
    if preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. Use one of {', '.join(PRESETS)}.")
    if Programme.objects.filter(name=name).exists():
        raise InputError(f"There is already a programme named {name}. Choose another name.")
    model = PRESETS[preset]
    programme = Programme.objects.create(
        name=name,
        timezone=timezone or model.timezone,
        interval_minutes=model.interval_minutes,
        gate_time=model.gate_time,
        gate_days_before=model.gate_days_before,
        call_minutes=model.call_minutes,
    )
    reason = f"Added from the preset {model.name}."
    set_terms(programme, model.terms, first_day=FROM_THE_START, reason=reason, preset=preset, by=by, now=now)
    return programme


@transaction.atomic
def set_terms(
    programme: Programme,
    terms: Terms,
    *,
    first_day: date,
    reason: str,
    by: User | None,
    now: datetime,
    preset: str = "",
    seen_number: int | None = None,
) -> TermsVersion:
    """Add a version. Events keep their own copy, and it may not reach back to a day that is nominated."""
    Programme.lock(programme.pk)
    number = latest_number(programme)
    if seen_number not in (None, number):
        raise ConflictError(
            "Someone else has just changed these terms. Look at their change, then try again."
        )
    if not reason.strip():
        raise InputError("Give a reason for the change.")
    if (closed := _last_closed_day(programme, now)) and first_day <= closed:
        raise InputError(f"Nominations are frozen up to {closed:%-d %B %Y}. Start the new terms after that.")
    if _splits_a_month(programme, terms, first_day):
        raise InputError("With monthly nominations, new terms must start on the first of a month.")
    return programme.terms_versions.create(
        number=number + 1,
        first_day=first_day,
        terms=terms.to_json(),
        preset=preset,
        reason=reason.strip(),
        made_by=by,
        made_at=now,
    )


def first_open_day(programme: Programme, terms: Terms, now: datetime) -> date:
    """Return a day from which these terms can hold: the first that has no frozen nomination, or else today."""
    closed = _last_closed_day(programme, now)
    has_drafts = programme.nominations.filter(frozen_at=None).exists()
    today = local_day(now, calendar_of(programme).timezone)
    day = today if closed is None else closed + _DAY if has_drafts else max(closed + _DAY, today)
    return month_after(day) if _splits_a_month(programme, terms, day) else day


def _splits_a_month(programme: Programme, terms: Terms, day: date) -> bool:
    replaced = terms_on(programme, day).terms
    return day.day != 1 and "month" in (terms.nomination_period, replaced.nomination_period)


def _last_closed_day(programme: Programme, now: datetime) -> date | None:
    closed = programme.nominations.filter(Q(frozen_at__isnull=False) | Q(replayed=False, gate_at__lte=now))
    return closed.aggregate(day=Max("last_day"))["day"]

"""Admin: the weather service, and how it stands for each building."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import attrgetter

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from buildings.portfolio.models import Building
from buildings.weather.fetching import request_fetch
from buildings.weather.limits import calls_since
from buildings.weather.models import Feed, Pause, Subscription, WeatherSettings
from buildings.weather.subscriptions import save_settings
from buildings.weather.trial import try_feeds
from portal.forms.weather import WeatherForm
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, day_name, local, when
from portal.ui.guards import admin_only
from portal.ui.responses import done, page, submitted
from portal.ui.tables import Column, Table, time_column

_WORST_FIRST = ["failed", "no coordinates", "waiting", "no readings", "active", "off"]


@dataclass(frozen=True)
class _Row:
    building: Building
    state: str
    succeeded_at: datetime | None
    failure: Subscription | None
    archive: Subscription | None


@sensitive_post_parameters("new_key")
@admin_only
def weather(request: HttpRequest) -> HttpResponse:
    now, form = timezone.now(), WeatherForm(submitted(request), instance=WeatherSettings.current())
    if form.is_valid():
        save_settings(form.instance, now)
        request_fetch(now)
        state = "on, and the first temperatures follow in a moment" if form.instance.enabled else "off"
        return done(request, f"Saved. Weather is {state}.", "admin-weather")
    saved = WeatherSettings.current()
    context = {
        "form": form,
        "is_on": saved.enabled,
        "can_test": any(saved.url_of(feed) for feed in Feed.values),
        "pauses": Pause.objects.order_by("-feed"),
        "call_count": round(calls_since(now - timedelta(days=1))),
        "states": _state_table(saved.enabled),
    }
    return page(request, "admin_pages/weather.html", context)


@admin_only
@require_POST
def try_weather(request: HttpRequest) -> HttpResponse:
    results = list(try_feeds(WeatherSettings.current(), timezone.now()))
    for has_worked, text in results or [(False, "Save an address first, and then test it.")]:
        messages.add_message(request, messages.SUCCESS if has_worked else messages.ERROR, text)
    return redirect("admin-weather")


def _state_table(is_on: bool) -> Table:
    def zone(row: _Row) -> str:
        return row.building.timezone

    def failed_at(row: _Row) -> datetime | None:
        return local(row.failure.failed_at, zone(row)) if row.failure else None

    def last_error(row: _Row) -> str:
        if row.failure is None:
            return UNKNOWN
        return cells.with_detail(
            f"{row.failure.get_feed_display()}, {when(failed_at(row))}", row.failure.error
        )

    columns = [
        Column("", "site", attrgetter("building.site")),
        Column(
            "Building",
            "building",
            show=lambda row: cells.link(row.building, "admin-building", row.building.pk),
        ),
        Column("State", "state", show=lambda row: cells.badge(row.state)),
        time_column("Last success", "succeeded_at", zone),
        Column("Archived history", "", show=_archived),
        Column("", "archive_from", lambda row: row.archive and row.archive.first_day),
        Column("", "archive_until", lambda row: row.archive and row.archive.last_day),
        Column("", "failed_at", failed_at),
        Column("Last error", "error", lambda row: row.failure and row.failure.error, last_error),
    ]
    rows = [
        _row(building, is_on)
        for building in Building.objects.filter(archived_at=None).prefetch_related(
            "weather_subscriptions", "meters"
        )
    ]
    rows.sort(key=lambda row: _WORST_FIRST.index(row.state))
    return Table(
        "weather", "Weather by building", columns, rows, "No buildings yet. Add one, with its coordinates."
    )


def _row(building: Building, is_on: bool) -> _Row:
    feeds = list(building.weather_subscriptions.all())
    succeeded_at = max((feed.succeeded_at for feed in feeds if feed.succeeded_at), default=None)
    failures = [feed for feed in feeds if feed.failed_at]
    if building.latitude is None or building.longitude is None:
        state = "no coordinates"
    elif not is_on:
        state = "off"
    elif not building.meters.all():
        state = "no readings"
    elif any(feed.is_failing for feed in feeds):
        state = "failed"
    else:
        state = "active" if succeeded_at else "waiting"
    failure = max(failures, key=attrgetter("is_failing", "failed_at"), default=None)
    return _Row(
        building, state, succeeded_at, failure, next((feed for feed in feeds if feed.first_day), None)
    )


def _archived(row: _Row) -> str:
    if row.archive and row.archive.first_day and row.archive.last_day:
        return f"{day_name(row.archive.first_day)} to {day_name(row.archive.last_day)}"
    return UNKNOWN

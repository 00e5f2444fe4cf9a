"""A small portfolio with one of everything that has a page, and the address of every route in it."""

from dataclasses import dataclass

from django.urls import URLResolver, get_resolver, reverse

from buildings.alerts.actions import add_note
from buildings.alerts.models import Alert
from buildings.imports.service import import_file
from buildings.imports.uploads import start_upload
from buildings.jobs.models import Job
from buildings.portfolio.models import Building, User
from buildings.portfolio.people import issue_token
from buildings.schedules.deviations import alert_on_portfolio
from buildings.schedules.models import Schedule
from portal.views.assets import PLOTLY_VERSION
from tests.buildings.imports.files import csv_of
from tests.factories import DAY, HOUR, make_user, office_load, run_jobs, scheduled_building, send
from tests.portal.pages.worlds import (
    accounts,
    advice,
    api,
    baselines,
    controls,
    earnings,
    events,
    nominations,
    notifications,
    openadr,
)
from tests.snapshots import built_once

STAFF_NOTE = "Rang the caretaker"


@dataclass
class World:
    mill: Building  # The owner's. Its load fell to a third six hours ago.
    bakery: Building  # The other owner's. So did its load.
    people: dict[str, User]
    alert: Alert
    draft: Schedule
    arguments: dict[str, object]  # By the start of a route's name.

    def url(self, route):
        """Return the route's address, for the mill or something of the mill's where it needs an id."""
        if route == "schedule-freeze-day":
            return f"{reverse(route)}?day={self.draft.day}"
        if not routes()[route]:
            return reverse(route)
        kind = max((kind for kind in self.arguments if route.startswith(kind)), key=len)
        argument = self.arguments[kind]
        return reverse(route, args=argument if isinstance(argument, tuple) else [argument])


@built_once
def make_world(now):
    hour = now.replace(minute=0, second=0, microsecond=0)
    short_history = {"now": hour - 6 * HOUR, "days": 24}
    mill = scheduled_building("mill-7", name="Old Mill", **short_history)
    bakery = scheduled_building("bakery-9", name="Night Bakery", flexible=True, **short_history)
    send(mill, hour - 6 * HOUR, hour, scale=0.3)
    send(bakery, hour - 6 * HOUR, hour, scale=0.3, flexible_share=0.4)
    run_jobs(now)
    alert_on_portfolio(since=now - DAY, until=now)
    people = {
        "admin": make_user("admin", "admin"),
        "staff": make_user("staff", "staff"),
        "owner": make_user("owner", "owner", [mill.site]),
        "other": make_user("other", "owner", [bakery.site]),
    }
    alert, draft = mill.alerts.get(kind=Alert.Kind.SHORTFALL), mill.schedules.filter(frozen_at=None).last()
    add_note(alert, STAFF_NOTE, by=people["staff"], now=now)
    issue_token(people["staff"], now=now)
    next_month = {"start": hour + 30 * DAY, "end": hour + 31 * DAY}
    for building in (mill, bakery):
        building.exclusions.create(kind="closure", **next_month)
        building.resources.get().outages.create(**next_month)
        building.appliances.create(name="Chiller")
    batch, upload = _import_and_upload(mill, people["owner"], hour)
    failed = Job.objects.create(
        kind="plan", building=mill, state="failed", attempt=3, due_at=now, created_at=now
    )
    arguments = {
        "building": mill.site,
        "building-appliance": (mill.site, mill.appliances.get().pk),
        "building-appliances": mill.site,
        "api:": mill.site,
        "alert": alert.pk,
        "schedule": draft.pk,
        "model": mill.meters.get(kind="total").pk,
        "exclusion": mill.exclusions.get().pk,
        "outage": draft.resource.outages.get().pk,
        "admin-building": mill.pk,
        "admin-resource": draft.resource_id,
        "admin-appliance": mill.appliances.get().pk,
        "admin-programme": draft.programme_id,
        "admin-person": people["owner"].pk,
        "admin-token": people["staff"].tokens.get().pk,
        "job": failed.pk,
        "import": batch.pk,
        "upload": upload.pk,
        "plotly": PLOTLY_VERSION,
    }
    world = World(mill, bakery, people, alert, draft, arguments)
    for part in (
        nominations,
        events,
        baselines,
        earnings,
        controls,
        advice,
        notifications,
        openadr,
        api,
        accounts,
    ):
        arguments |= part.furnish(world, now)
    return world


def _import_and_upload(building, user, hour):
    """An import of an appliance's readings, which sets off no forecast, and a preview with a gap and changes."""
    load = office_load(hour - 2 * DAY, hour - DAY)
    chiller = building.appliances.get()
    batch = import_file(building, csv_of(load), "chiller.csv", now=hour, appliance=chiller, user=user).batch
    with_gap = load.select([*range(5), *range(8, 24)])
    upload = start_upload(building, csv_of(with_gap, times=2), "meter.csv", "", user=user, now=hour)
    run_jobs(hour)
    return batch, upload


def routes(resolver=None, namespace="", has_argument=False):
    """Return by name whether each route takes an argument. One without a name goes by its pattern."""
    found = {}
    for entry in (resolver or get_resolver()).url_patterns:
        takes_argument = has_argument or entry.pattern.regex.groups > 0
        if isinstance(entry, URLResolver):
            found |= routes(
                entry, f"{namespace}{entry.namespace}:" if entry.namespace else namespace, takes_argument
            )
        else:
            name = f"{namespace}{entry.name or entry.pattern}"
            assert name not in found, f"Two routes are named {name}."
            found[name] = takes_argument
    return found


def page_urls(world, client):
    """Return by route the address of everything that gives this client an HTML page."""
    urls = {route: world.url(route) for route in routes() if not route.startswith(("api:", "plotly"))}
    answers = {route: client.get(url) for route, url in urls.items()}
    return {
        route: urls[route]
        for route, answer in answers.items()
        if answer.status_code == 200 and answer["Content-Type"].startswith("text/html")
    }

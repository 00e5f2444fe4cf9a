"""Advice: every building with controls, and what it should do now."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.advice.current import NONE, Current, call_plans, current_of
from buildings.advice.models import Fit
from buildings.advice.steps import COMING
from buildings.portfolio.access import visible, visible_buildings
from buildings.portfolio.models import Building
from portal.ui import cells
from portal.ui.formatting import local, when
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.advice import wording

_STATUSES = {"event": "in an event", "ramp": "ramping", "recovery": "recovering", "coming": "coming"}


@dataclass(frozen=True)
class Row:
    building: Building
    fit: Fit | None
    current: Current

    @property
    def status(self) -> str:
        if self.current.status != NONE:
            return _STATUSES[self.current.status]
        if self.fit is None:
            return "learning"
        if self.fit.reason and self.fit.lacking:
            return "needs test days"
        return "no advice" if self.fit.reason or self.current.plan else "ready"

    @property
    def action(self) -> str:
        if self.current.status == COMING:
            return f"Run as usual until {when(local(self.current.valid_until, self.building.timezone))}."
        if self.current.status == NONE and self.current.plan:
            return "No advice for its event: follow its own rule."
        return wording.settings(self.current.set_points) or "Run as usual."

    @property
    def remark(self) -> str:
        plan = self.current.plan
        return " ".join(self.current.warnings) or (
            plan.reason if plan else self.fit.reason if self.fit else ""
        )

    @property
    def labels(self) -> list[str]:
        return [self.status, *["stale"] * self.current.is_stale, *["simulated"] * self.building.simulated]

    @property
    def target_kw(self) -> float | None:
        plan = self.current.plan
        return plan.call.target_kw if plan and plan.call and not plan.is_called_off else None

    @property
    def shed_kw(self) -> float | None:
        plan = self.current.plan
        return plan.figures.event_shed_kw if plan and plan.figures else None


@require_safe
def advice_list(request: HttpRequest) -> HttpResponse:
    user, now = request.user, timezone.now()
    fits = {fit.building_id: fit for fit in visible(Fit.objects.defer("blob", "evidence"), user)}
    plans = defaultdict(list)
    for plan in visible(call_plans(now), user):
        plans[plan.building_id].append(plan)
    buildings = (
        visible_buildings(user).alias(count=Count("controls")).filter(count__gt=0).order_by("name", "site")
    )
    rows = [Row(each, fits.get(each.pk), current_of(plans[each.pk], now)) for each in buildings]
    rows.sort(key=lambda row: (not row.current.set_points, row.current.status == NONE))
    columns = [
        Column("", "site", lambda row: row.building.site),
        Column(
            "Building",
            "building",
            lambda row: row.building.name,
            lambda row: cells.link(row.building.name, "building-advice", row.building.site),
        ),
        Column("Status", "status", show=lambda row: cells.badges(row.labels)),
        Column("What to do now", "action", show=lambda row: cells.with_detail(row.action, row.remark)),
        Column("", "remark"),
        Column("", "valid_until", lambda row: local(row.current.valid_until, row.building.timezone)),
        Column("Target, kW", "target_kw"),
        Column("Predicted shed, kW", "shed_kw"),
        Column("", "simulated", lambda row: row.building.simulated),
    ]
    context = {
        "buildings": Table("buildings", "Buildings with controls", columns, rows, sortable=True),
        "first": None if rows else visible_buildings(user).first(),
    }
    return page(request, "advice/list.html", context)

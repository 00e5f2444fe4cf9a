"""Models: can I trust it?"""

import math
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from buildings.forecasts.models import FallbackPeriod
from buildings.forecasts.reports import Report, reports
from buildings.forecasts.scores import SUMMARY_DAYS
from buildings.metering.models import Meter
from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import Building
from buildings.schedules.models import Schedule
from forecasting.load.models import PERSISTENCE
from forecasting.trust.tally import Tally
from portal.charts.accuracy import band_chart, over_and_under_chart
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, counted
from portal.ui.guards import staff_only
from portal.ui.query import asked_choice, asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.models import wording
from portal.views.models.history import fallback_columns
from portal.views.models.wording import NumberColumn, percent_column

_FILTERS: dict[str, tuple[str, Callable[[Report], bool]]] = {
    "": ("All", lambda row: True),
    "attention": ("Needing attention", lambda row: row.needs_attention),
    "fallback": ("On fallback", lambda row: row.fallback is not None),
    "drifting": ("Drifting", lambda row: bool(row.trust and row.trust.drifting_since)),
    "pinned": ("Pinned", lambda row: bool(row.trust and row.trust.is_pinned)),
}


@staff_only
@require_safe
def model_list(request: HttpRequest) -> HttpResponse:
    buildings = visible_buildings(request.user)
    search, show = asked_text(request, "q"), asked_choice(request, "show", _FILTERS)
    found = buildings.filter(Q(name__icontains=search) | Q(site__icontains=search) | Q(use__icontains=search))
    rows = reports(found)
    # Flexible load is part of total load, and would count twice.
    totals = [row for row in rows if row.meter.kind == Meter.Kind.TOTAL and row.served.hours]
    served = Tally.total(row.served for row in totals)
    persistence = Tally.total(row.persistence for row in totals)
    table = _table(list(filter(_FILTERS[show][1], rows)), is_filtered=bool(search or show))
    shown, counts = (
        list(table.page(request)),
        {name: sum(map(keeps, rows)) for name, (_, keeps) in _FILTERS.items()},
    )
    context = {
        "building_count": buildings.count(),
        "meter_count": len(rows),
        "summary_days": SUMMARY_DAYS,
        "labels": _labels(rows, found, timezone.now()),
        "search": search,
        "show": show,
        "filters": [(name, label, counts[name]) for name, (label, _) in _FILTERS.items()],
        "verdict": _verdict(served.ratio_to(persistence), len(totals), counts["attention"]),
        "figures": wording.headline_figures(served, persistence, of="per building") if totals else [],
        "meters": table,
        "over_and_under": over_and_under_chart(shown),
        "bands": band_chart(shown),
        "fallbacks": _fallback_table(found),
    }
    return page(request, "models/portfolio.html", context)


def _verdict(ratio: float, building_count: int, troubled_count: int) -> Verdict:
    attention = "No meter needs attention."
    if troubled_count:
        attention = f"{counted(troubled_count, 'meter')} need{'s' if troubled_count == 1 else ''} attention."
    if not building_count:
        detail = "A day is scored once it has ended, against the forecast that was made at its gate."
        return Verdict("unknown", "No forecast has been scored yet", detail)
    detail = (
        f"On the total load of {counted(building_count, 'building')}, as forecast at each gate. {attention}"
    )
    if math.isnan(ratio):
        return Verdict("unknown", "Persistence has made no error to compare with", detail)
    return Verdict(
        "good" if ratio < 1 else "warn", f"Forecasts have {wording.beside_persistence(ratio)}", detail
    )


def _labels(rows: list[Report], buildings: QuerySet[Building], now: datetime) -> list[str]:
    recent = Schedule.objects.filter(building__in=buildings, end__gt=now - timedelta(days=SUMMARY_DAYS))
    flags = {
        "simulated": [row.meter.building.simulated for row in rows],
        "historic": [row.meter.building.is_historic for row in rows],
        "replayed": recent.filter(end__lte=now).order_by().values_list("replayed", flat=True).distinct(),
    }
    return [label if all(each) else f"partly {label}" for label, each in flags.items() if any(each)]


def _table(rows: list[Report], *, is_filtered: bool) -> Table:
    def of_trust(field: str) -> Callable[[Report], object]:
        return lambda row: getattr(row.trust, field, None)

    columns = [
        Column("", "site", lambda row: row.meter.building.site),
        Column("Building", "name", lambda row: row.meter.building.name, lambda row: _meter_link(row.meter)),
        Column("", "meter", lambda row: str(row.meter)),
        Column(
            "Status", "status", show=lambda row: wording.toned_badge(row.status, wording.TONES[row.status])
        ),
        Column("Model", "model", _serving, _model_cell),
        *(
            Column("", field, of_trust(field))
            for field in ("model_version", "is_pinned", "weather", "day_count")
        ),
        Column("", "fallback_reason", lambda row: row.fallback and row.fallback.reason),
        NumberColumn("Error ratio", "ratio", show=lambda row: wording.ratio_cell(row.ratio)),
        Column("MAE, kW", "mae_kw", lambda row: row.served.mae_kw),
        Column("Persistence", "persistence_mae_kw", lambda row: row.persistence.mae_kw),
        percent_column("", "mape_pct", lambda row: row.served.mape_pct),
        percent_column("", "persistence_mape_pct", lambda row: row.persistence.mape_pct),
        percent_column("Over", "mope_pct", lambda row: row.served.mope_pct),
        percent_column("Under", "mupe_pct", lambda row: row.served.mupe_pct),
        percent_column("", "cv_rmse_pct", lambda row: row.served.cv_rmse_pct),
        Column("", "bias_kw", lambda row: row.served.bias_kw),
        percent_column("In band", "coverage_pct", lambda row: row.served.coverage_pct),
        percent_column("", "below_p10_pct", lambda row: row.served.below_band_pct),
        percent_column("", "above_p90_pct", lambda row: row.served.above_band_pct),
        NumberColumn(
            "Drift",
            "drift_ratio",
            of_trust("growth"),
            lambda row: wording.times(row.trust and row.trust.growth),
        ),
    ]
    empty = (
        "No meter matches. Clear the search or the filter."
        if is_filtered
        else "No building has readings yet."
    )
    return Table("meters", "Accuracy by meter", columns, rows, empty, page_size=25, sortable=True)


def _meter_link(meter: Meter) -> str:
    url = reverse("building-model", args=[meter.building.site])
    link = format_html('<a href="{}?meter={}">{}</a>', url, meter.kind, meter.building.name)
    return cells.with_detail(link, meter)


def _serving(row: Report) -> str | None:
    return PERSISTENCE if row.fallback else row.trust.model if row.trust else None


def _model_cell(row: Report) -> str:
    if row.fallback:
        return cells.with_detail(PERSISTENCE, row.fallback.reason.capitalize())
    return cells.with_detail(row.trust.model, wording.chosen_by(row.trust)) if row.trust else UNKNOWN


def _fallback_table(buildings: QuerySet[Building]) -> Table:
    periods = FallbackPeriod.objects.filter(meter__building__in=buildings).select_related("meter__building")
    columns = [
        Column("", "site", lambda row: row.meter.building.site),
        Column("Building", "name", lambda row: row.meter.building.name, lambda row: _meter_link(row.meter)),
        *fallback_columns(),
    ]
    latest_first = periods.order_by(F("ended_at").desc(nulls_first=True), "-started_at", "-pk")
    return Table(
        "fallbacks", "Fallback history", columns, latest_first, "Fallback has never been needed.", 10
    )

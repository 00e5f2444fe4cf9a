"""Stored forecasts of buildings and appliances, beside what was metered."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.db.models import Max, Min, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.appliances.reading import hour_ahead_over, series_over
from buildings.forecasts.models import ForecastRun
from buildings.forecasts.stored import StoredForecast, forecast_over
from buildings.metering import blocks
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.access import visible
from buildings.portfolio.models import Appliance, Building
from buildings.schedules.planning import DAYS_AHEAD
from forecasting.series.grid import Floats, Grid, local_day
from portal.api import filters
from portal.api.base import SeriesView
from portal.api.fields import figure, known, local_text


class ForecastSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    kw = serializers.FloatField()
    p10_kw = figure()
    p90_kw = figure()
    metered_kw = figure()


class BuildingForecastSerializer(ForecastSerializer):
    estimated = serializers.BooleanField(
        help_text="This load is not metered: `metered_kw` is an estimate too."
    )


class FlexibilitySerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    expected_kw = figure("The mean cut over a call that starts then, less what comes back within it.")
    cut_kw = figure("While it is paused or turned down.")
    cut_minutes = figure("For how long.")
    rebound_kwh = figure("All that comes back.")


class ForecastView(SeriesView):
    def grid(self, building: Building, runs: QuerySet[ForecastRun]) -> Grid:
        """By default from today to a week ahead, at the step of the forecasts."""
        zone = building.timezone
        today = local_day(building.clock(timezone.now()), zone)
        first, last = self.days(today, today + timedelta(days=DAYS_AHEAD))
        days = Grid.of_days(first, last, zone, 60)
        overlapping = runs.filter(end__gt=days.start, start__lt=days.end)
        found = overlapping.aggregate(step=Min("minutes"), first=Min("start"), last=Max("end"))
        if found["step"] is None:
            return Grid.of_days(first, first, zone, 60)
        # Only the days that have any, so that asking for ten years takes no more memory than they do.
        first, last = max(first, local_day(found["first"], zone)), min(last, local_day(found["last"], zone))
        return Grid.of_days(first, last, zone, found["step"])

    def rows(
        self, grid: Grid, zone: str, has_row: Floats, columns: dict[str, Floats]
    ) -> list[dict[str, Any]]:
        positions = np.flatnonzero(~np.isnan(has_row))
        return [
            {"timestamp": local_text(grid.start_of(at), zone), "minutes": grid.minutes}
            | {name: known(values[at]) for name, values in columns.items()}
            for at in positions[self.page_of(len(positions))].tolist()
        ]

    def forecast_rows(self, meter: Meter, forecast: StoredForecast, grid: Grid) -> list[dict[str, Any]]:
        metered_kw = blocks.read(meter, grid.start, grid.end).ended_by(timezone.now()).mean_over(grid)
        columns = {
            "kw": forecast.kw,
            "p10_kw": forecast.p10_kw,
            "p90_kw": forecast.p90_kw,
            "metered_kw": metered_kw,
        }
        return self.rows(grid, meter.building.timezone, forecast.kw, columns)

    def appliance(self) -> Appliance:
        appliances = Appliance.objects.select_related("building", "meter")
        return get_object_or_404(visible(appliances, self.user), pk=self.kwargs["pk"])


class BuildingForecast(ForecastView):
    serializer_class = BuildingForecastSerializer
    filters = {
        "meter": filters.choice([str(kind) for kind in LOAD_KINDS], about="By default, total."),
        **filters.days(),
    }

    def get(self, request: Request, site: str) -> Response:
        """A building's load forecast. It is the gate's for a frozen day, and otherwise the newest."""
        building = self.building()
        meter = meters_of(building).get(self.asked.get("meter", Meter.Kind.TOTAL))
        if meter is None:
            return self.nothing()
        grid = self.grid(building, meter.forecasts.all())
        rows = self.forecast_rows(meter, forecast_over(meter, grid), grid)
        return self.answer([row | {"estimated": meter.is_estimate} for row in rows])


class ApplianceForecast(ForecastView):
    serializer_class = ForecastSerializer
    filters = {"horizon": filters.choice(["day", "hour"], about="By default, a day ahead."), **filters.days()}

    def get(self, request: Request, pk: int) -> Response:
        """An appliance's load forecast."""
        appliance, is_hourly = self.appliance(), self.asked.get("horizon") == "hour"
        meter = getattr(appliance, "meter", None)
        if meter is None:
            return self.nothing()
        grid = self.grid(appliance.building, meter.forecasts.filter(hour_ahead=is_hourly))
        forecast = hour_ahead_over(appliance, grid) if is_hourly else forecast_over(meter, grid)
        return self.answer(self.forecast_rows(meter, forecast, grid))


class ApplianceFlexibility(ForecastView):
    serializer_class = FlexibilitySerializer

    def get(self, request: Request, pk: int) -> Response:
        """What an appliance could give to a call, from its forecast a day ahead."""
        appliance = self.appliance()
        building = appliance.building
        grid = self.grid(building, ForecastRun.objects.filter(meter__appliance=appliance, hour_ahead=False))
        series = series_over(building, grid, timezone.now())[pk]
        offer = series.offer
        columns = {
            "expected_kw": offer.kw,
            "cut_kw": offer.cut_kw,
            "cut_minutes": offer.minutes,
            "rebound_kwh": offer.rebound_kwh,
        }
        return self.answer(self.rows(grid, building.timezone, series.forecast.kw, columns))

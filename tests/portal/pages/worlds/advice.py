from datetime import timedelta

from buildings.advice.figures import ControlTrack, Figures, Option, ZoneTrack
from buildings.advice.models import Fit, Plan
from forecasting.series.grid import to_minute

HOUR = timedelta(hours=1)


def furnish(world, now):
    """The mill gets a what-if, a strategy and a record of advice. They are made up, to spare a fit."""
    mill = world.mill
    control, zone, call = mill.controls.first(), mill.zones.first(), mill.calls.get(event=world.past_event)
    strategy = mill.strategies.create(
        name="Slow fans", stages=[{"from_minute": 0, "values": {control.pk: 60}}]
    )
    variation = {
        "id": control.pk,
        "control": control.name,
        "day_count": 8,
        "move_count": 40,
        "seen": [40, 90],
    }
    errors = {"error_kw": 4.0, "error_without_controls_kw": 15.0, "nrmse_pct": 2.0}
    named = {"zone_errors_c": [[zone.name, 0.1]], "importances_kw": [[control.name, 12.0]]}
    Fit.objects.create(
        building=mill,
        method="mbcrf",
        minutes=60,
        variations=[variation | {"lack": ""}],
        evidence={"day_count": 2} | errors | named,
        learnt_until=now,
        fitted_at=now,
    )
    start, kw = now.replace(minute=0) + 4 * HOUR, [170.0, 205.0, 201.0]
    figures = Figures(
        to_minute(start),
        60,
        [ControlTrack(control.pk, control.name, control.unit, [55.0, 80.0, 100.0], [100.0] * 3)],
        normal_kw=[200.0] * 3,
        kw=kw,
        zones=[ZoneTrack(zone.name, zone.low_c, zone.high_c, [24.5, 24.0, 23.0])],
        options=[
            Option(name, pk, 30.0, 5.0, 0.0, 3.5, 24.5, 24.5, 10.5, 4.8, kw, [])
            for name, pk in (("Advised plan", None), (strategy.name, strategy.pk))
        ],
        event_shed_kw=30.0,
        event_currency="USD",
        tariff_currency="GBP",
        reasons=["This rests on all the times when the controls were moved."],
    )
    times = {"ramp_start": start, "start": start, "end": start + HOUR, "recovery_end": start + 2 * HOUR}
    curve = [{"comfort_weight": 0, "shed_kw": 30.0, "discomfort_c": 3.5, "warmest_c": 24.5}]
    plan = Plan(building=mill, purpose="what_if", asked_at=now, made_at=now, curve=curve, **times)
    plan.keep(figures)
    plan.save()
    step = {"start": call.event.start, "end": call.event.start + HOUR, "made_at": call.event.start}
    mill.recommendations.create(call=call, phase="event", set_points=figures.set_points_at(0), **step)
    return {"advice-strategy": strategy.pk}

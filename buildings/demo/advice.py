"""Living through an event that the demo places in the past, so that one building has a record of advice."""

from datetime import datetime

from django.db import transaction

from buildings.advice.applied import noted
from buildings.advice.fitting import make_fit, save_fit
from buildings.advice.live import advised
from buildings.advice.models import Fit
from buildings.demo.feed import send_again
from buildings.events.models import Call
from forecasting.series.grid import Grid


@transaction.atomic
def follow_advice(call: Call, now: datetime) -> None:
    """Each step is advised from what was known then, and the building's readings answer it."""
    building, event = call.building, call.event
    if not Fit.objects.filter(building=building).exists():
        save_fit(building, make_fit(building, event.ramp_start), event.ramp_start)
    fit = Fit.objects.filter(building=building, reason="").first()
    if fit is None:
        return
    steps = Grid.spanning(event.ramp_start, min(event.recovery_end, now), fit.minutes)
    for position in range(steps.count):
        advised(building, steps.start_of(position))()
        send_again(building, steps.start_of(position), steps.start_of(position + 1), now)
    noted(building, event.ramp_start, now)()

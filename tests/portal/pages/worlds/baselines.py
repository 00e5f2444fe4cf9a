import numpy as np

from buildings.baselines.computing import make_baseline
from buildings.baselines.models import Trial
from forecasting.baselines.methods import METHODS
from forecasting.series.grid import to_minute
from tests.factories import DAY


def furnish(world, now):
    """One alternative baseline, and a trial of one method that is made up, since a real one takes a minute."""
    mill, event, rule = world.mill, world.past_event, METHODS["pjm"]
    baseline = make_baseline([mill], event.period, "pjm", rule, now=now)
    baseline.save()
    mill.alternatives.create(start=event.start, end=event.end, method="pjm", baseline=baseline)
    starts = [to_minute(event.start - days * DAY) for days in (5, 4)]
    metered_kw = np.array([100.0, 120, 80, 100])
    trial = Trial.objects.create(
        building=mill, start_minutes=starts, hours=2, metered_kw=metered_kw, asked_at=now
    )
    trial.entries.create(
        method="pjm", parameters=rule.to_json(), kw=np.array([110.0, 110, 90, 120]), done_count=2
    )
    return {
        "baseline": baseline.pk,
        "baseline-compare": mill.exclusions.get(kind="event", start=event.start).pk,
        "baseline-method": "forest",
    }

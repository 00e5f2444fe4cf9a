from datetime import datetime, timedelta

from buildings.appliances import triggers
from buildings.events.models import Call
from buildings.forecasts.models import FittedModel
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job
from buildings.metering.models import Meter


@job_kind(triggers.FOLLOW, Queue.URGENT)
def follow(job: Job, now: datetime) -> Save:
    from buildings.appliances.following import follow_readings

    building = job.building
    assert building
    return lambda: follow_readings(building, triggers.Cause(job.arguments["cause"]), now)


@job_kind(triggers.FORECAST, Queue.MODELS)
def forecast(job: Job, now: datetime) -> Save:
    from buildings.appliances.forecasts import Refresh

    meters = triggers.appliance_meters().select_related("building", "appliance")
    meter = meters.filter(pk=job.arguments["meter"]).first()
    return Refresh(meter, now).save if meter else lambda: None


@job_kind(triggers.PLAN_PAUSES, Queue.URGENT)
def pauses(job: Job, now: datetime) -> Save:
    from buildings.appliances.pauses import plan_pauses

    def save() -> None:
        for call in Call.objects.filter(pk=job.arguments["call"]).select_related(
            "event__programme", "building"
        ):
            plan_pauses(call, now)

    return save


@job_kind(triggers.WATCH, Queue.URGENT, every_minute=True)
def watch(job: Job, now: datetime) -> Save:
    def save() -> None:
        triggers.request_due_work(now)
        # No job comes back to a historic building to drop its spent fits.
        spent = FittedModel.objects.filter(
            meter__kind=Meter.Kind.APPLIANCE, fitted_at__lt=now - timedelta(days=1)
        )
        spent.filter(meter__building__historic_until__isnull=False).delete()

    return save

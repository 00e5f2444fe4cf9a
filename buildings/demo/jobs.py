from datetime import datetime

from buildings.demo.events import keep_one_coming
from buildings.demo.feed import deliver, deliveries_due
from buildings.jobs.kinds import Queue, Save, job_kind
from buildings.jobs.models import Job


@job_kind("simulate", Queue.URGENT, every_minute=True)
def send_readings(job: Job, now: datetime) -> Save:
    deliveries = [delivery for delivery in deliveries_due(now) if delivery.is_due]

    def save() -> None:
        for delivery in deliveries:
            deliver(delivery, now)
        keep_one_coming(now)

    return save

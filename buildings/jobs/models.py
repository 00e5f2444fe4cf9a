from django.db import models

from buildings.portfolio.models import Building


class Job(models.Model):
    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        RETRIED = "retried"  # It failed, and someone has asked for it again as a new job.

    kind = models.CharField(max_length=40)
    building = models.ForeignKey(Building, models.CASCADE, null=True, related_name="jobs")
    arguments = models.JSONField(default=dict)
    # Equal requests share a key. One for a period is made once; any other joins an equal one that waits.
    key = models.CharField(max_length=200)
    for_period = models.BooleanField(default=False)
    is_held = models.BooleanField(default=False, db_default=False)  # It waits for its turn to be announced.

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    attempt = models.PositiveSmallIntegerField(default=0)
    # When the sweeper steps in: to announce a queued job again, or to take a running one from its worker.
    due_at = models.DateTimeField()
    error = models.TextField(blank=True)
    created_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["state", "due_at"]),
            models.Index(fields=["kind", "id"], condition=models.Q(is_held=True), name="held_jobs"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["key"], condition=models.Q(attempt=0), name="one_waiting_job"),
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(for_period=True), name="one_job_per_period"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} job {self.pk}"


class Heartbeat(models.Model):
    """When a process last said that it is alive. `heartbeats` writes these."""

    role = models.CharField(max_length=20)
    process = models.CharField(max_length=220)  # HOST:PID
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["role", "process"], name="one_heartbeat_a_process")]

    def __str__(self) -> str:
        return f"{self.role} at {self.process}"

from django.db import models

from buildings.metering.models import Import, Meter
from buildings.portfolio.models import Appliance, Building, User


class StoredFile(models.Model):
    """A file's bytes, where every worker can reach them. Imports of the same file share one row."""

    digest = models.CharField(max_length=64, unique=True)
    packed = models.BinaryField()
    used_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.digest


class Instructions(models.Model):
    """Which meter a file is for, and how to read it."""

    # DO_NOTHING lets unused files be deleted without loading them. The database still guards used ones.
    file = models.ForeignKey(StoredFile, models.DO_NOTHING, null=True, related_name="+")
    kind = models.CharField(
        max_length=20, choices=Meter.Kind, blank=True
    )  # Blank: total load, or all columns.
    appliance = models.ForeignKey(Appliance, models.CASCADE, null=True, related_name="+")
    choices = models.JSONField(default=dict)  # Named as in OPTION_CHOICES, and `timezone`.

    class Meta:
        abstract = True


class Record(Instructions):
    """How an import was read. A meter's latest one is also its memory, so undoing an import forgets it."""

    batch = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="record")
    to_remember = models.JSONField(default=dict)  # Its choices, and earlier ones that it had no need of.
    timezone = models.CharField(max_length=64)
    channel = models.TextField(default="")
    unit = models.CharField(max_length=10, default="")
    misstated_unit = models.CharField(
        max_length=10, blank=True
    )  # What the file said, where that was overruled.
    start = models.DateTimeField()
    end = models.DateTimeField()
    assumptions = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    corrected_at = models.DateTimeField(null=True)
    corrected_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Record of {self.batch}"


class Upload(Instructions):
    """A file on its way through the Import page."""

    class State(models.TextChoices):
        READING = "reading"
        ASKING = "asking", "Needs an answer"
        REFUSED = "refused"
        READY = "ready", "Ready to import"
        IMPORTING = "importing"
        DONE = "done"

    building = models.ForeignKey(Building, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    changed_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.READING)
    # Goes up with each correction, so that what is confirmed is what was seen.
    revision = models.PositiveIntegerField(default=1)
    problem = models.TextField(blank=True)
    question = models.JSONField(null=True)  # The option that settles the problem, and its choices.
    channel_names = models.JSONField(default=list)
    preview = models.JSONField(null=True)
    replaces = models.ForeignKey(Import, models.CASCADE, null=True, related_name="+")  # To read it again.
    batch = models.ForeignKey(Import, models.SET_NULL, null=True, related_name="+")  # What it became.

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_with_worker(self) -> bool:
        return self.state in (self.State.READING, self.State.IMPORTING)

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models

from buildings.baselines.models import StoredBaseline
from buildings.events.models import Event
from buildings.nominations.models import Nomination
from buildings.portfolio.models import Building, Programme, User
from forecasting.series.grid import month_after


def _money() -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=18, decimal_places=3, default=Decimal(0))  # Enough for a dinar.


class Version(models.Model):
    version = models.PositiveIntegerField(default=1)
    is_current = models.BooleanField(default=True)
    causes = models.JSONField(default=list)  # Why it replaced the last: a list of Cause.
    currency = models.CharField(max_length=3)
    made_at = models.DateTimeField()
    checked_at = models.DateTimeField()  # When it was last found to be right.
    finalised_at = models.DateTimeField(null=True)
    finalised_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def status(self) -> str:
        if self.finalised_at:
            return "final" if self.is_current else "final, then corrected"
        return "provisional" if self.is_current else "superseded"


class Settlement(Version):
    """What one event delivered, and its energy payment and penalty."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="settlements")
    terms_number = models.PositiveIntegerField()
    # These are the event's as they stood, since it may be amended.
    kind = models.CharField(max_length=20, choices=Event.Kind)
    day = models.DateField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    is_cancelled = models.BooleanField(default=False)
    declined_ids = models.JSONField(default=list)  # Of buildings.
    measured_until = models.DateTimeField()  # Later readings change nothing that is paid.
    look_again_at = models.DateTimeField(null=True)  # For the best estimate, which uses later hours.
    fingerprint = models.CharField(max_length=64)  # Of the figures that a new version is made for.

    # Of the buildings' summed load, where the rule measures that.
    baseline = models.ForeignKey(StoredBaseline, models.PROTECT, null=True, related_name="+")
    intervals = models.JSONField(default=list)  # A list of IntervalRow.
    delivered_kwh = models.FloatField(null=True)
    paid_kwh = models.FloatField(default=0.0)
    shortfall_kwh = models.FloatField(default=0.0)
    factor = models.DecimalField(max_digits=3, decimal_places=2, null=True)
    energy_per_kwh = models.DecimalField(max_digits=18, decimal_places=8, default=Decimal(0))
    energy = _money()
    penalty = _money()  # 0 or less.

    class Meta:
        ordering = ["start", "version"]
        constraints = [
            models.UniqueConstraint(fields=["event", "version"], name="one_settlement_a_version"),
            models.UniqueConstraint(
                fields=["event"], condition=models.Q(is_current=True), name="one_current_settlement"
            ),
        ]

    def __str__(self) -> str:
        return f"Settlement {self.version} of event {self.event_id}"


class Delivery(models.Model):
    """One building's part of a settlement."""

    settlement = models.ForeignKey(Settlement, models.CASCADE, related_name="deliveries")
    # None: the kW that no building took on, for which the aggregator answers.
    building = models.ForeignKey(Building, models.PROTECT, null=True, related_name="deliveries")
    baseline = models.ForeignKey(StoredBaseline, models.PROTECT, null=True, related_name="+")
    intervals = models.JSONField(default=list)  # A list of IntervalRow.
    missing = models.TextField(blank=True)  # What could not be measured.
    notes = models.JSONField(default=list)  # The baseline's warnings, and the settlement's own.
    committed_kwh = models.FloatField()
    delivered_kwh = models.FloatField(null=True)
    shortfall_kwh = models.FloatField()
    performance = models.FloatField()
    energy = _money()
    penalty = _money()
    owner_share_pct = models.DecimalField(max_digits=9, decimal_places=6, default=Decimal(0))
    owner_energy = _money()
    owner_penalty = _money()
    # Nothing is paid on these, so they follow the readings until the settlement is final.
    rebound_kwh = models.FloatField(null=True)
    best_estimate = models.ForeignKey(StoredBaseline, models.PROTECT, null=True, related_name="+")
    best_kwh = models.FloatField(null=True)
    best_low_kwh = models.FloatField(null=True)
    best_high_kwh = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"{self.building} in {self.settlement}"


class Statement(Version):
    """A programme's month. Another currency has a statement of its own, and so has replayed money."""

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="statements")
    month = models.DateField()  # Its first day.
    replayed = models.BooleanField(default=False)
    items = models.JSONField(default=list)  # What the programme pays, before it is shared: a list of Item.
    settlements = models.ManyToManyField(Settlement, related_name="statements")  # Those it rests on.

    class Meta:
        ordering = ["month", "version"]
        constraints = [
            models.UniqueConstraint(
                fields=["programme", "month", "currency", "replayed", "version"],
                name="one_statement_a_version",
            )
        ]

    def __str__(self) -> str:
        return f"{self.programme}, {self.month:%B %Y}"

    @property
    def next_month(self) -> date:
        return month_after(self.month)

    @property
    def series(self) -> dict[str, Any]:
        """What its versions share."""
        return {name: getattr(self, name) for name in ("programme_id", "month", "currency", "replayed")}


class Line(models.Model):
    """One building's part of one item of a statement."""

    class Kind(models.TextChoices):
        RESERVATION = "reservation"
        ENERGY = "energy"
        PENALTY = "penalty"

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="lines")
    # None: the aggregator's own, as in Delivery.
    building = models.ForeignKey(Building, models.PROTECT, null=True, related_name="earnings")
    kind = models.CharField(max_length=20, choices=Kind)
    day = models.DateField()
    nomination = models.ForeignKey(Nomination, models.PROTECT, null=True, related_name="lines")
    settlement = models.ForeignKey(Settlement, models.PROTECT, null=True, related_name="lines")
    working = models.TextField()  # An owner reads it, so it holds no total of the portfolio.
    amount = _money()
    owner_share_pct = models.DecimalField(max_digits=9, decimal_places=6, default=Decimal(0))
    owner_amount = _money()

    class Meta:
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.day}"


class Change(models.Model):
    """A reason to work an event or a month out again. The job that does so removes it."""

    programme = models.ForeignKey(Programme, models.CASCADE, related_name="+")
    event = models.ForeignKey(Event, models.CASCADE, null=True, related_name="changes")
    month = models.DateField(null=True)
    cause = models.JSONField()  # A Cause.
    can_wait = models.BooleanField(default=False)  # Live readings, which come in a trickle.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.cause["text"])

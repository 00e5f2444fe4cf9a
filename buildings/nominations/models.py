from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, Programme, User
from buildings.schedules.models import LATE_AFTER

if TYPE_CHECKING:
    from forecasting.programmes.terms import Window


class Nomination(models.Model):
    """The kW offered for one window of a programme, through a day or a month. Once frozen it never changes."""

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="nominations")
    window = models.CharField(max_length=30)  # Window.key
    first_day = models.DateField()
    last_day = models.DateField()
    gate_at = models.DateTimeField()
    terms_number = models.PositiveIntegerField()
    kw = models.FloatField()
    frozen_at = models.DateTimeField(null=True)  # Only a frozen one is paid.
    replayed = models.BooleanField(default=False)  # Worked out afterwards. Never offered to anyone.

    timezone = models.CharField(max_length=64, default="UTC")  # Of its days and window.
    currency = models.CharField(max_length=3, blank=True)
    suggested_kw = models.FloatField(null=True)
    firm_kw = models.FloatField(null=True)
    expected_kw = models.FloatField(null=True)
    curve = PackedArrayField(default=list)  # The four rows of a Curve, end to end.
    unpooled_count = models.PositiveIntegerField(default=0)  # Buildings without scenarios.
    decision = models.CharField(max_length=20, blank=True)  # The Decision.Kind that holds `kw`, if one does.
    version = models.PositiveIntegerField(default=1)  # Goes up with each decision.
    made_at = models.DateTimeField(null=True)  # When the suggestion was worked out.

    class Meta:
        ordering = ["first_day", "window"]
        indexes = [
            models.Index(fields=["gate_at"], condition=models.Q(frozen_at=None), name="offers_by_gate")
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["programme", "first_day", "window"], name="one_nomination_a_window"
            )
        ]

    def __str__(self) -> str:
        return f"{self.programme} from {self.first_day}"

    @cached_property
    def hours(self) -> "Window":
        from forecasting.programmes.terms import Window

        return Window.from_key(self.window)

    @property
    def is_monthly(self) -> bool:
        return self.first_day != self.last_day

    @property
    def is_late(self) -> bool:
        """Whether it froze well after its gate, as after downtime, though from what was known at the gate."""
        return self.frozen_at is not None and not self.replayed and self.frozen_at > self.gate_at + LATE_AFTER

    def figures_at(self, kw: float | None) -> tuple[float, float, float]:
        """Return the expected payment, the bad-case one and the chance of falling short; NaN off the curve."""
        if not len(self.curve) or kw is None:
            return np.nan, np.nan, np.nan
        steps_kw, *rows = self.curve.reshape(4, -1)
        expected, bad, chance = (float(np.interp(kw, steps_kw, row, right=np.nan)) for row in rows)
        return expected, bad, chance


def protect_if_frozen(collector: Any, field: Any, shares: Any, using: str) -> None:
    """A draft is simply worked out again without a deleted building."""
    is_frozen = shares.filter(nomination__frozen_at__isnull=False).exists()
    (models.PROTECT if is_frozen else models.CASCADE)(collector, field, shares, using)


class NominationShare(models.Model):
    """One building's part. A nomination's shares add up to it."""

    nomination = models.ForeignKey(Nomination, models.CASCADE, related_name="shares")
    building = models.ForeignKey(Building, protect_if_frozen, related_name="nomination_shares")
    kw = models.FloatField()
    fraction = models.FloatField(default=0.0)  # It outlives a nomination of 0.

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["nomination", "building"], name="one_share_a_building")
        ]

    def __str__(self) -> str:
        return f"{self.building} in {self.nomination}"


class Decision(models.Model):
    """What staff made of a suggestion. The latest holds, and none is ever changed."""

    class Kind(models.TextChoices):
        ACCEPTED = "accepted"
        OVERRIDDEN = "overridden"
        RELEASED = "released", "Handed back"  # It follows the suggestion again.

    nomination = models.ForeignKey(Nomination, models.CASCADE, related_name="decisions")
    version = models.PositiveIntegerField()  # The nomination's, once this was applied.
    kind = models.CharField(max_length=20, choices=Kind)
    kw = models.FloatField()
    suggested_kw = models.FloatField(null=True)  # At that moment.
    reason = models.CharField(max_length=500, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["nomination", "version"], name="one_decision_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.nomination}"

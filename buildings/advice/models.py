from datetime import timedelta
from functools import cached_property

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.advice.figures import Figures
from buildings.events.models import Call
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building
from forecasting.control.goals import Timeline

WEIGHT_RANGE = [MinValueValidator(0), MaxValueValidator(100_000)]


class Method(models.TextChoices):
    MBCRF = "mbcrf", "MBCRF"
    MBCRT = "mbcrt", "mbCRT"


class Preferences(models.Model):
    """What a building's advice aims at in events."""

    class Goal(models.TextChoices):
        TARGET = "target", "Meet the call's target with the least discomfort"
        MOST = "most", "Shed as much as the limits allow"

    class Yardstick(models.TextChoices):
        BEST_ESTIMATE = "best_estimate", "Our best estimate of the load without the event"
        PROGRAMME = "programme", "The programme's baseline, which is what is paid on"

    building = models.OneToOneField(Building, models.CASCADE, related_name="advice_preferences")
    goal = models.CharField(max_length=20, choices=Goal, default=Goal.TARGET)
    yardstick = models.CharField(max_length=20, choices=Yardstick, default=Yardstick.BEST_ESTIMATE)
    comfort_weight = models.FloatField(default=0.0, validators=WEIGHT_RANGE)
    method = models.CharField(max_length=20, choices=Method, default=Method.MBCRF)

    def __str__(self) -> str:
        return f"Advice preferences of {self.building}"

    @classmethod
    def of(cls, building: Building) -> "Preferences":
        """Return the building's own, or the defaults."""
        return cls.objects.filter(building=building).first() or cls(building_id=building.pk)


class Fit(models.Model):
    """The latest attempt to learn how a building responds. It is a cache."""

    building = models.OneToOneField(Building, models.CASCADE, related_name="advice_fit")
    method = models.CharField(max_length=20, choices=Method)
    minutes = models.PositiveSmallIntegerField()  # The step of the model, and so of its advice.
    blob = models.BinaryField(default=bytes)  # The signed advisor.
    reason = models.TextField(blank=True)  # Why there is none.
    variations = models.JSONField(default=list)
    evidence = models.JSONField(null=True)
    learnt_until = models.DateTimeField()
    fitted_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Set-point model of {self.building}"

    @property
    def step(self) -> timedelta:
        return timedelta(minutes=self.minutes)

    @property
    def lacking(self) -> list[int]:
        """The ids of the controls that have not varied enough."""
        return [each["id"] for each in self.variations if each["lack"]]


class Strategy(models.Model):
    """A fixed rule, to be judged beside the advice."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="strategies")
    name = models.CharField(max_length=100)
    stages = models.JSONField()  # Each has `from_minute`, and `values` by the control's id.
    release_minutes = models.PositiveSmallIntegerField(default=0, validators=[MaxValueValidator(240)])

    class Meta:
        ordering = ["name", "pk"]
        constraints = [models.UniqueConstraint(fields=["building", "name"], name="one_strategy_per_name")]

    def __str__(self) -> str:
        return self.name


class Plan(models.Model):
    """The newest advice for a call, or the answer to someone's question. Only a call's is to be applied."""

    class Purpose(models.TextChoices):
        EVENT = "event"
        WHAT_IF = "what_if", "What if"
        DAY = "day", "Day plan"

    building = models.ForeignKey(Building, models.CASCADE, related_name="advice_plans")
    purpose = models.CharField(max_length=20, choices=Purpose)
    call = models.OneToOneField(Call, models.CASCADE, null=True, related_name="advice_plan")
    event_version = models.PositiveIntegerField(null=True)
    is_called_off = models.BooleanField(default=False)  # It only brings set points back.

    ramp_start = models.DateTimeField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    recovery_end = models.DateTimeField()
    target_kw = models.FloatField(null=True)  # None: as much as the limits allow, or the least cost.
    comfort_weight = models.FloatField(default=0.0)
    least_kw = models.FloatField(null=True)
    most_kw = models.FloatField(null=True)

    asked_at = models.DateTimeField()
    made_at = models.DateTimeField(null=True)  # None: a worker has yet to answer.
    reason = models.TextField(blank=True)  # Why the model gave no advice.
    has_stale_readings = models.BooleanField(default=False)
    figures_json = models.JSONField(null=True)
    curve = models.JSONField(default=list)  # What each weight on comfort would give.

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["recovery_end"])]

    def __str__(self) -> str:
        return f"{self.get_purpose_display()} at {self.building}"

    @cached_property
    def figures(self) -> Figures | None:
        return Figures.from_json(self.figures_json) if self.figures_json else None

    def keep(self, figures: Figures) -> None:
        self.figures, self.figures_json = figures, figures.to_json()

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.ramp_start, self.start, self.end, self.recovery_end)


class Recommendation(models.Model):
    """What was advised for one step of an event. Only what the meters then showed is ever changed."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="recommendations", db_index=False)
    call = models.ForeignKey(Call, models.CASCADE, related_name="recommendations")
    start = models.DateTimeField()
    end = models.DateTimeField()
    phase = models.CharField(max_length=20)
    made_at = models.DateTimeField()
    set_points = models.JSONField()  # Each has a control's `id`, `name`, `unit`, `value` and `usual`.
    predicted_kw = models.FloatField(null=True)
    has_stale_readings = models.BooleanField(default=False)
    applied = models.JSONField(default=dict)  # The step's mean readings, by the control's id.
    metered_kw = models.FloatField(null=True)

    class Meta:
        ordering = ["start", "pk"]  # Of two for one step, the later counts.
        indexes = [models.Index(fields=["building", "end"])]

    def __str__(self) -> str:
        return f"Advice for {self.building} from {self.start}"


class TrialDay(models.Model):
    """A test day that a building has taken up. Withdrawing its exclusion ends it."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="trial_days")
    exclusion = models.OneToOneField(Exclusion, models.CASCADE, related_name="trial_day")
    day = models.DateField()
    # Each has `at`, in minutes since 1970 UTC, a control's `id` and `value`. None is its usual value.
    moves = models.JSONField()

    class Meta:
        ordering = ["day"]

    def __str__(self) -> str:
        return f"Test day on {self.day}"

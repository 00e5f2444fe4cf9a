"""The server's programmes and targets, as discovered or entered, and what each means here."""

from django.core.validators import MaxValueValidator
from django.db import models

from buildings.openadr.models.connections import Connection
from buildings.portfolio.models import Building, Programme
from buildings.portfolio.validators import validate_positive
from buildings.tariffs.models import Tariff

KEY_LENGTH = 300
_UP_TO_ALL = [MaxValueValidator(100)]


class RemoteProgramme(models.Model):
    connection = models.ForeignKey(Connection, models.CASCADE, related_name="programmes")
    key = models.CharField("server's id", max_length=KEY_LENGTH)  # A programID, or a market context.
    name = models.CharField(max_length=200, blank=True)

    programme = models.ForeignKey(
        Programme, models.SET_NULL, null=True, blank=True, related_name="+", help_text="Takes its events."
    )
    tariff = models.ForeignKey(
        Tariff, models.SET_NULL, null=True, blank=True, related_name="+", help_text="Takes its prices."
    )
    is_ignored = models.BooleanField(
        "ignore", default=False, help_text="Opt out of its events, and raise no alert."
    )
    calls_at_once = models.BooleanField(
        "call buildings at once", default=True, help_text="Otherwise they are proposed, for staff to call."
    )
    volunteers = models.BooleanField(
        "take events outside the terms as voluntary", default=False, help_text="Otherwise they are refused."
    )
    full_kw = models.FloatField(
        "full shed, kW",
        null=True,
        blank=True,
        validators=[validate_positive],
        help_text="Leave empty for what is nominated.",
    )
    level_1_pct = models.PositiveSmallIntegerField("level 1, % of full", default=100, validators=_UP_TO_ALL)
    level_2_pct = models.PositiveSmallIntegerField("level 2, % of full", default=100, validators=_UP_TO_ALL)
    level_3_pct = models.PositiveSmallIntegerField("level 3, % of full", default=100, validators=_UP_TO_ALL)
    cut_is_negative = models.BooleanField(
        "a relative set point below 0 is a cut", default=False, help_text="Otherwise one above 0 is."
    )
    reports_opting = models.BooleanField(
        "report opting in and out, even unasked", default=False, help_text="For version 3."
    )

    class Meta:
        ordering = ["name", "key"]
        constraints = [models.UniqueConstraint(fields=["connection", "key"], name="one_remote_programme")]

    def __str__(self) -> str:
        return self.name or self.key


class RemoteTarget(models.Model):
    """A name for some of our buildings. Under 3.1, events that carry it come only once it is known here."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="targets")
    key = models.CharField("server's name", max_length=KEY_LENGTH)  # With a type, as in `GROUP:north`.

    means_all = models.BooleanField("all of the programme's buildings", default=False)
    buildings = models.ManyToManyField(Building, blank=True, related_name="+")
    tariff = models.ForeignKey(
        Tariff,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Takes its prices, in place of the programme's tariff.",
    )

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["connection", "key"], name="one_remote_target")]

    def __str__(self) -> str:
        return self.key

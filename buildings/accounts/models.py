import uuid

from django.db import models

from buildings.outbound.secrets import SecretField
from buildings.portfolio.models import User


class SignInRules(models.Model):
    """The one row that an admin sets."""

    class Who(models.TextChoices):
        NOBODY = "nobody", "Nobody: each person chooses"
        ADMINS = "admins"
        OPERATORS = "staff", "Admins and staff"
        EVERYONE = "everyone"

    second_factor_for = models.CharField(
        "who must use a second factor", max_length=10, choices=Who, default=Who.NOBODY
    )

    def __str__(self) -> str:
        return "Sign-in rules"

    @classmethod
    def current(cls) -> "SignInRules":
        return cls.objects.first() or cls(pk=1)


class Link(models.Model):
    """It lets its holder choose a password, once. Only a digest is kept."""

    digest = models.CharField(max_length=64, primary_key=True)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")  # None: the first admin.
    seal = models.CharField(max_length=64, blank=True)  # Of the password and address that it was made for.
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Link for {self.user or 'the first admin'}"


class SecondFactor(models.Model):
    """An authenticator app (RFC 6238), from the moment when it has given one right code."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="second_factor")
    key = models.UUIDField(default=uuid.uuid4)  # A session holds it once it has passed this factor.
    secret = SecretField()
    last_step = models.BigIntegerField()  # No code of this half-minute or an earlier one counts again.
    added_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Second factor of {self.user}"


class RecoveryCode(models.Model):
    factor = models.ForeignKey(SecondFactor, models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Recovery code {self.pk}"


class TryCount(models.Model):
    """Tries against one limit, in a period that began with the first of them."""

    key = models.CharField(max_length=64, primary_key=True)  # A digest: people type passwords as names.
    count = models.IntegerField(default=0)
    ends_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.count} tries until {self.ends_at}"

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models

from buildings.portfolio.models.sites import Building


class Role(models.TextChoices):
    ADMIN = "admin"
    STAFF = "staff"
    OWNER = "owner"


class User(AbstractBaseUser):
    """A person. What each role may see and do is decided in `access`."""

    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(max_length=200, blank=True)
    email = models.EmailField("e-mail", blank=True)
    role = models.CharField(max_length=10, choices=Role, default=Role.OWNER)
    buildings = models.ManyToManyField(
        Building, related_name="owners", blank=True, help_text="What an owner sees. Staff see everything."
    )
    is_active = models.BooleanField("may sign in", default=True)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.full_name or self.username

from django.db import models


class InstallationKey(models.Model):
    """One row, by which machines that share a database agree on the secret key."""

    fingerprint = models.CharField(max_length=64)
    key = models.TextField(blank=True)  # Blank where it is kept out of the database.

    def __str__(self) -> str:
        return f"Secret key {self.fingerprint[:8]}"

from django.db import models


class Entry(models.Model):
    """It holds names and no keys, so that it outlives what it is about. Nothing changes or deletes one."""

    class Via(models.TextChoices):
        PAGE = "page"
        API = "api", "API"
        COMMAND = "command"
        OPENADR = "openadr", "OpenADR"

    class Action(models.TextChoices):
        ADDED = "added"
        CHANGED = "changed"
        REMOVED = "removed"
        REQUESTED = "requested"  # Work or a message, which changes no setting.
        SIGNED_IN = "signed in", "Signed in"
        SIGNED_OUT = "signed out", "Signed out"
        REFUSED = "refused"

    made_at = models.DateTimeField(db_index=True)
    username = models.CharField(max_length=150, blank=True, db_index=True)  # Blank: a visitor, or the shell.
    via = models.CharField(max_length=10, choices=Via)
    source = models.CharField(max_length=200)  # The page's path, the token's prefix, or a name.
    address = models.CharField(max_length=50, blank=True)
    action = models.CharField(max_length=12, choices=Action)
    kind = models.CharField(max_length=40)
    subject = models.CharField(max_length=300, blank=True)
    site = models.CharField(max_length=200, blank=True)
    changes = models.JSONField(default=list)  # Of [field, before, after], all text.

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_action_display()}: {self.kind} {self.subject}"

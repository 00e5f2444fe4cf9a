import uuid

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.outbound.secrets


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alerts", "0001_initial"),
        ("events", "0001_initial"),
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MailChoice",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="mail_choice",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("topics", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="ToldCall",
            fields=[
                (
                    "call",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="events.call",
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("kind", models.CharField(default="regular", max_length=20)),
                ("target_kw", models.FloatField()),
                ("asked_at", models.DateTimeField(null=True)),
                ("is_escalated", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="WatchedAlert",
            fields=[
                (
                    "alert",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="alerts.alert",
                    ),
                ),
                ("told_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Channel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("webhook", "Webhook"), ("apprise", "Chat, SMS or pager")], max_length=10
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                ("service", models.CharField(max_length=260)),
                (
                    "address",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "signing_key",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                ("topics", models.JSONField(default=list)),
                ("paused_until", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="channels",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.UUIDField(default=uuid.uuid4, unique=True)),
                ("to", models.EmailField(blank=True, max_length=254)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("dispatch.called", "Called"),
                            ("dispatch.changed", "Changed"),
                            ("dispatch.released", "Released"),
                            ("dispatch.cancelled", "Cancelled"),
                            ("dispatch.escalated", "Unanswered"),
                            ("alert.opened", "Alert"),
                            ("alert.digest", "Digest"),
                            ("alert.escalated", "Unacknowledged"),
                            ("statement.finalised", "Statement"),
                            ("test", "Test"),
                            ("private", "Private"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "priority",
                    models.PositiveSmallIntegerField(
                        choices=[(0, "Dispatch"), (1, "Urgent"), (2, "Ordinary")]
                    ),
                ),
                ("thread", models.CharField(blank=True, max_length=80)),
                ("facts", models.JSONField(default=dict)),
                (
                    "private_text",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("held", "Held"),
                            ("waiting", "Waiting"),
                            ("sent", "Sent"),
                            ("kept", "Kept"),
                            ("failed", "Failed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("queued_at", models.DateTimeField()),
                ("due_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("try_count", models.PositiveIntegerField(default=0)),
                ("failing_since", models.DateTimeField(null=True)),
                ("outcome", models.CharField(blank=True, max_length=300)),
                (
                    "channel",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="messages",
                        to="notifications.channel",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notifications",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Attempt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("to", models.CharField(max_length=260)),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                ("outcome", models.CharField(blank=True, max_length=300)),
                (
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attempts",
                        to="notifications.message",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="NotificationSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("site_address", models.CharField(blank=True, max_length=200)),
                ("mail_host", models.CharField(blank=True, max_length=253)),
                (
                    "mail_port",
                    models.PositiveIntegerField(
                        default=587,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(65535),
                        ],
                    ),
                ),
                (
                    "mail_security",
                    models.CharField(
                        choices=[
                            ("starttls", "STARTTLS, usually on port 587"),
                            ("tls", "TLS, usually on port 465"),
                            ("none", "None, for a relay of your own"),
                        ],
                        default="starttls",
                        max_length=10,
                    ),
                ),
                ("mail_username", models.CharField(blank=True, max_length=200)),
                (
                    "mail_password",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                ("mail_from", models.EmailField(blank=True, max_length=254)),
                (
                    "escalate_alert_minutes",
                    models.PositiveIntegerField(
                        blank=True,
                        default=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                    ),
                ),
                (
                    "escalate_dispatch_minutes",
                    models.PositiveIntegerField(
                        blank=True,
                        default=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                    ),
                ),
                (
                    "escalate_to",
                    models.ManyToManyField(blank=True, related_name="+", to=settings.AUTH_USER_MODEL),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["state", "due_at"], name="notificatio_state_e82e6e_idx"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["thread"], name="notificatio_thread_d34569_idx"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["queued_at"], name="notificatio_queued__6196d4_idx"),
        ),
        migrations.AddConstraint(
            model_name="attempt",
            constraint=models.UniqueConstraint(fields=("message", "number"), name="one_attempt_a_number"),
        ),
    ]

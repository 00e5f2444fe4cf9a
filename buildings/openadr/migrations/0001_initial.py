import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import buildings.outbound.addresses
import buildings.outbound.secrets
import buildings.portfolio.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("events", "0001_initial"),
        ("portfolio", "0001_initial"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "version",
                    models.CharField(
                        choices=[("3.1", "3.1"), ("3.0", "3.0"), ("2.0b", "2.0b")],
                        default="3.1",
                        max_length=4,
                        verbose_name="OpenADR version",
                    ),
                ),
                (
                    "url",
                    models.CharField(
                        max_length=500,
                        validators=[buildings.outbound.addresses.validate_web_address],
                        verbose_name="server's address",
                    ),
                ),
                (
                    "ven_name",
                    models.CharField(
                        help_text="What the server knows you as.", max_length=128, verbose_name="VEN name"
                    ),
                ),
                ("is_enabled", models.BooleanField(default=True, verbose_name="switched on")),
                (
                    "poll_seconds",
                    models.PositiveIntegerField(
                        default=60,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3600),
                        ],
                        verbose_name="ask for events every, seconds",
                    ),
                ),
                (
                    "silent_after_minutes",
                    models.PositiveIntegerField(
                        default=10,
                        help_text="How long the server may go unheard before an alert is raised.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="silent after, minutes",
                    ),
                ),
                ("client_id", models.CharField(blank=True, max_length=500)),
                (
                    "client_secret",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "token_url",
                    models.CharField(
                        blank=True,
                        help_text="Leave empty to use the server's own.",
                        max_length=500,
                        validators=[buildings.outbound.addresses.validate_web_address],
                        verbose_name="token address",
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        blank=True, help_text="Only if the utility gave you one.", max_length=500
                    ),
                ),
                (
                    "ven_id",
                    models.CharField(
                        blank=True,
                        help_text="Only if you were given one.",
                        max_length=200,
                        verbose_name="VEN id",
                    ),
                ),
                (
                    "vtn_fingerprint",
                    models.CharField(blank=True, max_length=100, verbose_name="server's fingerprint"),
                ),
                ("signs_messages", models.BooleanField(default=False, verbose_name="sign our messages")),
                (
                    "certificate",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "private_key",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "authority",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "verifies_server",
                    models.BooleanField(default=True, verbose_name="check the server's certificate"),
                ),
                ("revision", models.PositiveIntegerField(default=1, editable=False)),
                ("changed_at", models.DateTimeField(editable=False)),
                ("memory", models.JSONField(default=dict, editable=False)),
                ("lease_holder", models.CharField(blank=True, editable=False, max_length=32)),
                ("lease_until", models.DateTimeField(editable=False, null=True)),
                ("awaited_since", models.DateTimeField(editable=False)),
                ("last_contact_at", models.DateTimeField(editable=False, null=True)),
                ("last_error", models.TextField(blank=True, editable=False)),
                ("last_error_at", models.DateTimeField(editable=False, null=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="LogEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("is_error", models.BooleanField(default=False)),
                ("made_at", models.DateTimeField()),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="log",
                        to="openadr.connection",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Part",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("digest", models.CharField(max_length=64)),
                ("is_withdrawn", models.BooleanField(default=False)),
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="events.event"
                    ),
                ),
            ],
            options={
                "ordering": ["start", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ReceivedEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=300)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("content", models.TextField()),
                ("digest", models.CharField(max_length=64)),
                ("first_seen_at", models.DateTimeField()),
                ("changed_at", models.DateTimeField()),
                ("offsets_seconds", models.JSONField(default=dict)),
                ("start", models.DateTimeField(null=True)),
                ("end", models.DateTimeField(null=True)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("waiting", "Not yet looked at"),
                            ("taken", "Taken"),
                            ("partly_taken", "Partly taken"),
                            ("refused", "Refused"),
                            ("declined", "Declined"),
                            ("noted", "Nothing to do"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="waiting",
                        max_length=20,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("is_closed", models.BooleanField(default=False)),
                ("answer_sent", models.CharField(blank=True, max_length=100)),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="received",
                        to="openadr.connection",
                    ),
                ),
                (
                    "events",
                    models.ManyToManyField(
                        related_name="received", through="openadr.Part", to="events.event"
                    ),
                ),
                ("price_files", models.ManyToManyField(related_name="+", to="tariffs.pricefile")),
            ],
            options={
                "ordering": ["-first_seen_at", "-pk"],
            },
        ),
        migrations.AddField(
            model_name="part",
            name="received",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="openadr.receivedevent"
            ),
        ),
        migrations.CreateModel(
            name="RemoteProgramme",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=300, verbose_name="server's id")),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "is_ignored",
                    models.BooleanField(
                        default=False,
                        help_text="Opt out of its events, and raise no alert.",
                        verbose_name="ignore",
                    ),
                ),
                (
                    "calls_at_once",
                    models.BooleanField(
                        default=True,
                        help_text="Otherwise they are proposed, for staff to call.",
                        verbose_name="call buildings at once",
                    ),
                ),
                (
                    "volunteers",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise they are refused.",
                        verbose_name="take events outside the terms as voluntary",
                    ),
                ),
                (
                    "full_kw",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for what is nominated.",
                        null=True,
                        validators=[buildings.portfolio.validators.validate_positive],
                        verbose_name="full shed, kW",
                    ),
                ),
                (
                    "level_1_pct",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="level 1, % of full",
                    ),
                ),
                (
                    "level_2_pct",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="level 2, % of full",
                    ),
                ),
                (
                    "level_3_pct",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="level 3, % of full",
                    ),
                ),
                (
                    "cut_is_negative",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise one above 0 is.",
                        verbose_name="a relative set point below 0 is a cut",
                    ),
                ),
                (
                    "reports_opting",
                    models.BooleanField(
                        default=False,
                        help_text="For version 3.",
                        verbose_name="report opting in and out, even unasked",
                    ),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="programmes",
                        to="openadr.connection",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        blank=True,
                        help_text="Takes its events.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="portfolio.programme",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="Takes its prices.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "key"],
            },
        ),
        migrations.AddField(
            model_name="receivedevent",
            name="remote_programme",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="received",
                to="openadr.remoteprogramme",
            ),
        ),
        migrations.CreateModel(
            name="RemoteTarget",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=300, verbose_name="server's name")),
                (
                    "means_all",
                    models.BooleanField(default=False, verbose_name="all of the programme's buildings"),
                ),
                ("buildings", models.ManyToManyField(blank=True, related_name="+", to="portfolio.building")),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="targets",
                        to="openadr.connection",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="Takes its prices, in place of the programme's tariff.",
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["key"],
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=300)),
                ("kind", models.CharField(max_length=128)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("due", "Due"),
                            ("sending", "Sending"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                        ],
                        default="due",
                        max_length=10,
                    ),
                ),
                ("due_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField(null=True)),
                ("remote_id", models.CharField(blank=True, max_length=300)),
                ("content", models.TextField(blank=True)),
                ("is_complete", models.BooleanField(default=True)),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_try_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reports",
                        to="openadr.connection",
                    ),
                ),
                (
                    "received",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reports",
                        to="openadr.receivedevent",
                    ),
                ),
            ],
            options={
                "ordering": ["-due_at", "-pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="remoteprogramme",
            constraint=models.UniqueConstraint(fields=("connection", "key"), name="one_remote_programme"),
        ),
        migrations.AddIndex(
            model_name="receivedevent",
            index=models.Index(fields=["connection", "is_closed"], name="openadr_rec_connect_cf9b46_idx"),
        ),
        migrations.AddConstraint(
            model_name="receivedevent",
            constraint=models.UniqueConstraint(fields=("connection", "key"), name="one_received_event"),
        ),
        migrations.AddConstraint(
            model_name="remotetarget",
            constraint=models.UniqueConstraint(fields=("connection", "key"), name="one_remote_target"),
        ),
        migrations.AddConstraint(
            model_name="report",
            constraint=models.UniqueConstraint(fields=("connection", "key"), name="one_report_a_key"),
        ),
    ]

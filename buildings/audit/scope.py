"""The models that hold what people decide. A test fails for a model that is neither here nor known to be computed."""

from dataclasses import dataclass
from functools import cache

from django.apps import apps
from django.db import models


@dataclass(frozen=True)
class Audited:
    kind: str  # What the log calls it.
    without: str = ""  # Fields that the product keeps for itself, between spaces.
    only: str = ""  # Workers make and remove these rows, and people change only these fields.
    is_history: bool = False  # A row goes only with what it is about, so its going is no news.


_STAMP = "made_by made_at"
AUDITED = {
    "accounts.SignInRules": Audited("sign-in rules"),
    "advice.Preferences": Audited("advice goal"),
    "advice.Strategy": Audited("strategy"),
    "advice.TrialDay": Audited("test day"),
    "alerts.Alert": Audited("alert", only="acknowledged_by snoozed_until"),
    "alerts.AlertNote": Audited("alert note", "author written_at", is_history=True),
    "baselines.MethodSettings": Audited("baseline method", "changed_by changed_at"),
    "events.Event": Audited("event", "firm_kw terms_json version created_at"),
    "forecasts.Pin": Audited("pinned model", _STAMP),
    "metering.Exclusion": Audited("exclusion", "declared_by"),
    "metering.Import": Audited("import", "imported_at imported_by undone_by", is_history=True),
    "nominations.Decision": Audited("nomination", _STAMP, is_history=True),
    "notifications.Channel": Audited("channel", "paused_until"),
    "notifications.MailChoice": Audited("e-mail topics"),
    "notifications.NotificationSettings": Audited("notification settings"),
    "openadr.Connection": Audited(
        "connection",
        "revision changed_at memory lease_holder lease_until awaited_since last_contact_at last_error last_error_at",
    ),
    "openadr.RemoteProgramme": Audited("mapped programme"),
    "openadr.RemoteTarget": Audited("mapped target"),
    "portfolio.ApiToken": Audited("token", "digest created_at used_at used_from"),
    "portfolio.Appliance": Audited("appliance"),
    "portfolio.Building": Audited("building", "historic_until brought_back_at"),
    "portfolio.ComfortSettings": Audited("comfort settings"),
    "portfolio.Control": Audited("control"),
    "portfolio.Outage": Audited("outage", "declared_by"),
    "portfolio.PortfolioSettings": Audited("tolerances"),
    "portfolio.Programme": Audited("programme"),
    "portfolio.Resource": Audited("resource", "reviewed_at"),
    "portfolio.User": Audited("person", "last_login"),
    "portfolio.Zone": Audited("zone"),
    "programmes.Enrolment": Audited("enrolment"),
    "programmes.TermsVersion": Audited("terms", _STAMP),
    "schedules.AdvisedResource": Audited("advised resource"),
    "schedules.Override": Audited("override", _STAMP, is_history=True),
    "settlements.Statement": Audited("statement", only="finalised_at"),
    "tariffs.Period": Audited("tariff period"),
    "tariffs.PriceFile": Audited(
        "prices", "uploaded_at uploaded_by start_minutes minutes prices_per_kwh notes"
    ),
    "tariffs.Supply": Audited("building's tariff"),
    "tariffs.Tariff": Audited("tariff"),
    "weather.WeatherSettings": Audited("weather settings"),
}


@cache
def audited_models() -> dict[type[models.Model], Audited]:
    return {apps.get_model(label): audited for label, audited in AUDITED.items()}


@cache
def logged_fields(model: type[models.Model]) -> list[models.Field]:
    audited = audited_models()[model]
    if audited.only:
        return [field for field in model._meta.concrete_fields if field.name in audited.only.split()]
    left_out = ["id", *audited.without.split()]
    return [field for field in model._meta.concrete_fields if field.name not in left_out]

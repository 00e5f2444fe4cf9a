"""The ordinary fields of a programme's terms and payments, each under the name that it has there."""

from typing import Any

from django import forms

from forecasting.programmes.terms import RANGES

_NO_LIMIT = "Leave empty for no limit."


def _whole(name: str, label: str, help_text: str = "", *, required: bool = True) -> dict[str, forms.Field]:
    least, most = RANGES.get(name, (1, 10_000))
    options: dict[str, Any] = {"label": label, "help_text": help_text, "required": required}
    return {name: forms.IntegerField(min_value=least, max_value=most, **options)}


def _real(name: str, label: str, help_text: str) -> dict[str, forms.Field]:
    least, most = RANGES[name]
    return {name: forms.FloatField(label=label, help_text=help_text, min_value=least, max_value=most)}


def _exact(label: str, help_text: str = "", *, most: int = 1_000_000, **options: Any) -> forms.Field:
    widget = forms.NumberInput({"step": "any"})
    return forms.DecimalField(
        label=label,
        help_text=help_text,
        min_value=0,
        max_value=most,
        decimal_places=6,
        widget=widget,
        **options,
    )


def _shown_when(condition: str, fields: dict[str, forms.Field]) -> dict[str, forms.Field]:
    for field in fields.values():
        field.widget.attrs["data-shown-when"] = condition
    return fields


def terms_fields() -> dict[str, forms.Field]:
    return {
        "description": forms.CharField(
            label="Description",
            max_length=1000,
            required=False,
            widget=forms.Textarea({"rows": 3}),
            help_text="Owners read this too.",
        ),
        "season_from": forms.CharField(label="Season from", help_text="Month and day, such as 05-01."),
        "season_to": forms.CharField(label="Season to", help_text="Included. It may run over the new year."),
        "calls_on_holidays": forms.BooleanField(label="Events may be called on holidays", required=False),
        "nomination_period": forms.ChoiceField(
            label="Nominated by the", choices=[("day", "Day"), ("month", "Month")]
        ),
        **_shown_when(
            "nomination_period=month", _whole("month_gate_days_before", "A month's gate, days before it")
        ),
        **_real("smallest_kw", "Smallest nomination, kW", "Under this, nothing is offered."),
        **_real(
            "expected_events",
            "Events expected",
            "In one window of one day or month. It weighs the penalties.",
        ),
        **_whole("expected_event_minutes", "Usual event, minutes"),
        **_whole("notice_minutes", "Least notice, minutes"),
        **_whole("ramp_minutes", "Ramp, minutes", "Before the reduction deadline."),
        **_whole("recovery_minutes", "Recovery, minutes"),
        **_whole("shortest_event_minutes", "Shortest event, minutes"),
        **_whole("longest_event_minutes", "Longest event, minutes"),
        **_whole("most_events_a_day", "Most events a day", _NO_LIMIT, required=False),
        **_whole("most_events_a_month", "Most events a month", _NO_LIMIT, required=False),
        **_whole("most_events_a_season", "Most events a season", _NO_LIMIT, required=False),
        **_whole("most_hours_a_month", "Most hours a month", _NO_LIMIT, required=False),
        "currency": forms.CharField(label="Currency", max_length=3, help_text="Such as USD or GBP."),
        "owner_share_pct": _exact("Owner's share, %", "Unless an enrolment says otherwise.", most=100),
    }


def payment_fields() -> dict[str, forms.Field]:
    performances = [
        ("none", "Nothing"),
        ("factor", "Scale it by a performance factor"),
        ("tiers", "Scale it by tiers"),
    ]
    floors = [
        ("portfolio", "Counts against the portfolio"),
        ("site", "Counts only within its building"),
        ("interval", "Never counts"),
    ]
    factor_fields = {
        **_whole("factor_hours", "Hours that count for the factor", "Leave empty for all.", required=False),
        "zero_factor_up_to": _exact("A factor becomes 0 up to", most=1, required=False),
        "first_factor": _exact("Factor before any event", most=1),
        "carries_factor": forms.BooleanField(
            label="A period without events takes the last factor", required=False
        ),
    }
    return {
        "reservation_per_kw": _exact("Reservation per kW", "For one window, through one day or month."),
        "performance": forms.ChoiceField(label="What events do to the reservation", choices=performances),
        **_shown_when("performance=factor", factor_fields),
        "bonus_per_kw": _exact("Bonus per kW", "More reservation, once a season has had enough events."),
        **_whole("bonus_from_event", "Bonus from event number", required=False),
        "energy_per_kwh": _exact("Energy per kWh"),
        "voluntary_per_kwh": _exact("Voluntary energy per kWh", "Leave empty for the same.", required=False),
        "energy_cap_ratio": _exact(
            "Energy is paid up to the ratio", "Of delivered to committed kW, such as 1.5.", required=False
        ),
        "penalty_per_kwh": _exact("Penalty per kWh short"),
        "floor": forms.ChoiceField(label="A rise in load during an event", choices=floors),
    }


def labels() -> dict[str, str]:
    named = {name: str(field.label) for name, field in (terms_fields() | payment_fields()).items()}
    return named | {"windows": "Windows", "tiers": "Reservation tiers", "energy_tiers": "Energy tiers"}

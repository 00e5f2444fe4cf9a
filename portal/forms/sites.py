"""Forms for buildings, what is in them, programmes and tolerances."""

from calendar import day_name
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.html import format_html

from buildings.portfolio.models import Building, PortfolioSettings, Programme, Resource
from buildings.portfolio.models.resources import every_weekday
from buildings.portfolio.validators import timezone_names
from buildings.schedules.availability import is_advised
from buildings.schedules.resources import mark_advised
from forecasting.series.calendars import check_region, countries, subdivision_code
from portal.forms.moments import time_input

_MAX_SHEET_BYTES = 10_000_000
_TOLERANCES = ["tolerance_kw", "tolerance_pct", "duration_minutes"]
_KINDS_THAT_USE = {
    "rated_kw": "generator,battery",
    "longest_run_minutes": "generator,battery",
    "stored_kwh": "battery",
    "share_pct": "flexible_load",
    "floor_kw": "flexible_load",
    "level_kw": "firm_service_level",
}


def _zone_select(blank_label: str) -> forms.Select:
    return forms.Select(choices=[("", blank_label), *((name, name) for name in sorted(timezone_names()))])


def _country_select(current: str) -> forms.Select:
    """A file may have brought a code that is not listed, and opening the form must not lose it."""
    choices = sorted(
        ((code, f"{name} ({code})") for code, name in countries().items()), key=lambda pair: pair[1]
    )
    unlisted = [(current, current)] if current and current not in countries() else []
    return forms.Select(choices=[("", "None: no public holidays"), *unlisted, *choices])


class BuildingForm(forms.ModelForm):
    headings = {"name": "Building", "timezone": "Place", "tolerance_kw": "Alerts"}

    class Meta:
        model = Building
        fields = [
            *["name", "site", "meter_id", "use", "simulated"],
            *["timezone", "country", "subdivision", "latitude", "longitude"],
            *_TOLERANCES,
            "silent_after_minutes",
        ]
        widgets = {"timezone": _zone_select("Choose a zone")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["site"].disabled = self.instance.pk is not None  # Meters and files go by it.
        self.fields["country"].widget = _country_select(self.instance.country)
        self.fields["country"].help_text = "It sets the public holidays and the weekend."
        self.fields[
            "subdivision"
        ].help_text = "A code or a name, such as CA or Scotland. It adds its own holidays."
        self.fields[
            "latitude"
        ].help_text = "With the longitude, for the weather. South and west are negative."

    def clean_country(self) -> str:
        return self.cleaned_data["country"].upper()

    def clean(self) -> None:
        super().clean()
        # Only a change is checked: a file may have brought a region that is unknown.
        if not {"country", "subdivision"} & set(self.changed_data) or self.has_error("country"):
            return
        country, subdivision = self.cleaned_data["country"], self.cleaned_data.get("subdivision", "")
        for field, region in (("country", (country, "")), ("subdivision", (country, subdivision))):
            try:
                check_region(*region)
            except ValueError as error:
                self.add_error(field, str(error))
                return
        if subdivision:
            self.cleaned_data["subdivision"] = subdivision_code(country, subdivision)


class InBuildingForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["building"]
        assert isinstance(field, forms.ModelChoiceField)
        if self.instance.pk:  # Its schedules and readings belong to that building.
            field.queryset, field.disabled = Building.objects.filter(pk=self.instance.building_id), True
        else:
            field.queryset = Building.objects.filter(archived_at=None)


class ResourceForm(InBuildingForm):
    headings = {"building": "Resource", "kind": "Rule", "weekdays": "Hours and limits"}
    weekdays = forms.TypedMultipleChoiceField(
        label="Days",
        choices=list(enumerate(day_name)),
        coerce=int,
        initial=every_weekday,
        widget=forms.CheckboxSelectMultiple,
    )
    follows_advice = forms.BooleanField(
        label="Use what the advisor says can be shed, in place of a meter",
        required=False,
        widget=forms.CheckboxInput({"data-shown-when": "kind=flexible_load"}),
        help_text="An estimate from the building's controls, within its comfort limits. The share applies to it.",
    )

    class Meta:
        model = Resource
        fields = [
            "building",
            "name",
            "programme",
            "kind",
            "follows_advice",
            "apart_from_flexible",
            *_KINDS_THAT_USE,
            "weekdays",
            "available_from",
            "available_until",
            "rest_hours",
            "most_calls_a_month",
        ]
        widgets = {"available_from": time_input(), "available_until": time_input()} | {
            name: forms.NumberInput({"data-shown-when": f"kind={kinds}"})
            for name, kinds in _KINDS_THAT_USE.items()
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["apart_from_flexible"].widget.attrs["data-shown-when"] = "kind=appliances"
        self.initial["follows_advice"] = is_advised(self.instance)

    def clean(self) -> None:
        super().clean()
        fields = self.cleaned_data
        wanted = fields["follows_advice"] and fields.get("kind") == Resource.Kind.FLEXIBLE_LOAD
        if wanted and "building" in fields and not fields["building"].controls.exists():
            self.add_error(
                "follows_advice", "The building has no controls. Declare them on its Controls tab."
            )
        if wanted and fields.get("floor_kw"):
            self.add_error(
                "floor_kw", "The advised shed has no floor: the comfort limits take its place. Enter 0."
            )
        mark_advised(self.instance, wanted)


class ProgrammeForm(forms.ModelForm):
    class Meta:
        model = Programme
        fields = ["name", "timezone", "gate_time", "gate_days_before", "interval_minutes", "call_minutes"]
        widgets = {"timezone": _zone_select("Each building's own"), "gate_time": time_input()}


class TolerancesForm(forms.ModelForm):
    class Meta:
        model = PortfolioSettings
        fields = _TOLERANCES


class SheetForm(forms.Form):
    sheet = forms.FileField(help_text="CSV or xlsx, with the column names on its first line.")
    dry_run = forms.BooleanField(label="Only show what would change", required=False)

    def clean_sheet(self) -> UploadedFile:
        if self.cleaned_data["sheet"].size > _MAX_SHEET_BYTES:
            raise forms.ValidationError(f"This is over {_MAX_SHEET_BYTES // 10**6} MB. Split it.")
        return self.cleaned_data["sheet"]


class DeleteBuildingForm(forms.Form):
    site = forms.CharField(label="Site id")

    def __init__(self, building: Building, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._site = building.site
        self.fields["site"].help_text = format_html("Type <code>{}</code> to confirm.", building.site)

    def clean_site(self) -> str:
        if self.cleaned_data["site"] != self._site:
            raise forms.ValidationError("That is not this building's site id.")
        return self._site

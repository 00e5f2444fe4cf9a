"""A tariff with its periods, and a file of prices."""

from calendar import day_abbr, month_abbr
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from buildings.imports.wording import CHOICE_NAMES, OPTION_NAMES
from buildings.portfolio.validators import timezone_names
from buildings.tariffs.models import LARGEST_PRICE_PER_KWH, Period, Tariff
from buildings.tariffs.reading import MAX_FILE_BYTES, TOO_LARGE, UNITS
from portal.forms.controls import ShortText
from portal.forms.moments import clock_field

MOST_PERIODS = 36
_SPARE_ROWS = 2
_FROM_FILE = ("", "Work it out from the file")


class _CurrencyField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()


class TariffForm(forms.ModelForm):
    class Meta:
        model = Tariff
        fields = ["name", "currency", "standard_price_per_kwh", "holidays_as_sundays"]
        field_classes = {"currency": _CurrencyField}


def _ticks(label: str, choices: list[tuple[int, str]]) -> forms.Field:
    return forms.TypedMultipleChoiceField(
        label=label,
        choices=choices,
        coerce=int,
        initial=[number for number, _ in choices],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class PeriodRow(forms.Form):
    name = forms.CharField(max_length=60, required=False, widget=ShortText(14))
    start = clock_field("From")
    end = clock_field("Until")
    price_per_kwh = forms.FloatField(
        label="Price per kWh",
        required=False,
        min_value=-LARGEST_PRICE_PER_KWH,
        max_value=LARGEST_PRICE_PER_KWH,
        widget=ShortText(7),
    )
    weekdays = _ticks("Days", list(enumerate(day_abbr)))
    months = _ticks("Months", list(enumerate(month_abbr))[1:])

    def clean(self) -> dict[str, Any]:
        row = self.cleaned_data
        missing = [name for name in ("start", "end", "price_per_kwh") if row.get(name) is None]
        if self.errors or len(missing) == 3:
            return {}
        for name in missing:
            self.add_error(name, "Give both times and the price, or clear all three to drop this period.")
        for name in ("weekdays", "months"):
            if not row[name]:
                self.add_error(name, "Choose at least one.")
        return row


def period_rows(tariff: Tariff | None, data: Any) -> "forms.BaseFormSet[PeriodRow]":
    initial = list(tariff.periods.values(*PeriodRow.base_fields)) if tariff else []
    limits: dict[str, Any] = {"max_num": MOST_PERIODS, "absolute_max": MOST_PERIODS + 1, "validate_max": True}
    return forms.formset_factory(PeriodRow, extra=_SPARE_ROWS, **limits)(
        data, prefix="periods", initial=initial
    )


def periods_in(rows: "forms.BaseFormSet[PeriodRow]") -> list[Period]:
    return [Period(**row) for row in rows.cleaned_data if row]


class _TariffField(forms.ModelChoiceField):
    def label_from_instance(self, tariff: Any) -> str:
        return f"{tariff} ({tariff.currency})"


class TariffChoiceForm(forms.Form):
    tariff = _TariffField(Tariff.objects.none(), required=False, empty_label="No tariff")

    def __init__(self, tariffs: QuerySet[Tariff], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["tariff"]
        assert isinstance(field, _TariffField)
        field.queryset = tariffs


def _option(name: str) -> forms.Field:
    return forms.ChoiceField(
        label=OPTION_NAMES[name], choices=[_FROM_FILE, *CHOICE_NAMES[name].items()], required=False
    )


class PriceFileForm(forms.Form):
    """All but the file and the currency are named as the reader's options."""

    headings = {"unit": "If the file does not say"}

    file = forms.FileField(
        help_text="CSV or Excel, with a time and a price for every hour or less.",
        error_messages={"required": "Choose a file.", "empty": "That file is empty."},
    )
    currency = _CurrencyField(
        max_length=3,
        validators=Tariff._meta.get_field("currency").validators[:1],
        help_text="Such as USD or EUR.",
    )
    unit = forms.ChoiceField(
        label="Prices are",
        choices=[_FROM_FILE, *((key, text[0].upper() + text[1:]) for key, text in UNITS.items())],
        required=False,
    )
    channel = forms.CharField(label="Heading of the price column", max_length=200, required=False)
    timezone = forms.ChoiceField(label="Time zone", required=False)
    stamp = _option("stamp")
    date_order = _option("date_order")
    decimal = _option("decimal")
    clock = forms.ChoiceField(
        label="The file's clock", choices=[_FROM_FILE, *CHOICE_NAMES["clock"].items()], required=False
    )

    def __init__(self, timezone: str, tariff: Tariff | None, *args: Any) -> None:
        super().__init__(*args)
        field = self.fields["timezone"]
        assert isinstance(field, forms.ChoiceField)
        zones = ["UTC", *sorted(timezone_names() - {"UTC"})]
        field.choices = [("", f"The building's: {timezone}"), *((zone, zone) for zone in zones)]
        if tariff:
            del self.fields["currency"]

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_FILE_BYTES:
            raise forms.ValidationError(TOO_LARGE)
        return self.cleaned_data["file"]

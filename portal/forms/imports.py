"""Forms of the Import page. The reader's options appear here in plain words."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from buildings.imports.files import MAX_UPLOAD_BYTES, TOO_LARGE
from buildings.imports.models import Upload
from buildings.imports.understanding import FROM_FILE
from buildings.imports.wording import CHOICE_NAMES, OPTION_NAMES
from buildings.metering.formats.units import LOAD_UNITS, TEMPERATURE_UNITS
from buildings.metering.models import Meter
from buildings.portfolio.models import Appliance, Building
from buildings.portfolio.validators import timezone_names
from portal.forms.sites import BuildingForm

_KINDS = [
    ("", "Total load"),
    (Meter.Kind.FLEXIBLE, "Flexible load, from a sub-meter"),
    (Meter.Kind.TEMPERATURE, "Outdoor temperature"),
    (Meter.Kind.CONTROL, "Controls and zones only"),
]
_IN_DEGREES = (Meter.Kind.TEMPERATURE, Meter.Kind.CONTROL)
_MOST_RADIO_BUTTONS = 12


class _BuildingField(forms.ModelChoiceField):
    def label_from_instance(self, building: Any) -> str:
        return building.name if building.name == building.site else f"{building.name} ({building.site})"


class FileForm(forms.Form):
    file = forms.FileField(
        widget=forms.FileInput({"data-most-bytes": MAX_UPLOAD_BYTES, "data-too-large": TOO_LARGE}),
        error_messages={"required": "Choose a file.", "empty": "That file is empty."},
    )

    def clean_file(self) -> UploadedFile:
        if self.cleaned_data["file"].size > MAX_UPLOAD_BYTES:
            raise forms.ValidationError(TOO_LARGE)
        return self.cleaned_data["file"]


class UploadForm(FileForm):
    building = _BuildingField(Building.objects.none(), to_field_name="site", empty_label="Choose a building")
    kind = forms.ChoiceField(
        label="What it measures", choices=[*_KINDS, (Meter.Kind.APPLIANCE, "One appliance")], required=False
    )

    def __init__(self, buildings: QuerySet[Building], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["building"]
        assert isinstance(field, _BuildingField)
        field.queryset = buildings.only("name", "site")

    def clean(self) -> None:
        building = self.cleaned_data.get("building")
        if (
            building
            and self.cleaned_data.get("kind") == Meter.Kind.APPLIANCE
            and not building.appliances.exists()
        ):
            self.add_error("kind", f"{building} has no appliances yet. An admin can add them.")


class CorrectionForm(forms.Form):
    """Every option of the reader. One that it has asked about is `asked`, and the rest are `others`."""

    def __init__(self, upload: Upload, remembered: dict[str, str], data: Any = None) -> None:
        self._upload = upload
        self._appliances = {f"appliance-{each.pk}": each for each in upload.building.appliances.all()}
        kind = "" if upload.kind == Meter.Kind.TOTAL else upload.kind
        measures = f"appliance-{upload.appliance_id}" if upload.appliance_id else kind
        super().__init__(data, initial=upload.choices | {"measures": measures})
        appliances = [(key, f"Appliance: {each}") for key, each in self._appliances.items()]
        self._add("measures", "What it measures", [*_KINDS, *appliances], appliances)
        for option, label in OPTION_NAMES.items():
            names = self._names(option)
            unstated = [("", self._unstated(option))]
            if earlier := remembered.get(option):
                unstated = [("", f"Remembered: {names.get(earlier, earlier)}"), (FROM_FILE, unstated[0][1])]
            answers = [(each, names.get(each, each)) for each in (upload.question or {}).get("choices", [])]
            self._add(option, label, [*unstated, *names.items()], answers)

    @property
    def asked(self) -> forms.BoundField | None:
        return next((field for field in self if field.name == self._asked_option), None)

    @property
    def others(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != self._asked_option]

    def instructions(self) -> tuple[str, Appliance | None, dict[str, str]]:
        choices = dict(self.cleaned_data)
        measures = choices.pop("measures")
        appliance = self._appliances.get(measures)
        is_unanswered = self._asked_option == "measures" and not measures
        kind = Meter.Kind.APPLIANCE if appliance or is_unanswered else measures
        if kind != self._upload.kind and (kind in _IN_DEGREES or self._upload.kind in _IN_DEGREES):
            choices |= {"unit": "", "channel": ""}  # They were chosen for something else.
        return kind, appliance, choices

    @property
    def _asked_option(self) -> str:
        return (self._upload.question or {}).get("option", "")

    def _add(self, name: str, label: str, choices: list[Any], answers: list[tuple[str, str]]) -> None:
        field = self.fields[name] = forms.ChoiceField(label=label, choices=choices, required=False)
        if name == self._asked_option and answers:
            is_short = len(answers) <= _MOST_RADIO_BUTTONS
            field.widget = forms.RadioSelect() if is_short else forms.Select()
            field.choices = answers if is_short else [("", "Choose one"), *answers]

    def _names(self, option: str) -> dict[str, str]:
        upload = self._upload
        if option == "timezone":
            names = {name: name for name in ["UTC", *sorted(timezone_names())]}
        elif option == "channel":
            names = {name: name for name in upload.channel_names}
        elif option == "unit":
            units = TEMPERATURE_UNITS if upload.kind in _IN_DEGREES else LOAD_UNITS
            names = {unit: CHOICE_NAMES[option][unit] for unit in units}
        else:
            names = {choice: name for choice, name in CHOICE_NAMES[option].items() if choice != "no"}
        chosen = upload.choices.get(option, FROM_FILE)  # A command may have spelt it another way.
        return names if chosen in (FROM_FILE, *names) else names | {chosen: chosen}

    def _unstated(self, option: str) -> str:
        return {
            "timezone": f"The building's: {self._upload.building.timezone}",
            "skip_bad_rows": CHOICE_NAMES["skip_bad_rows"]["no"],
        }.get(option, "Work it out from the file")


class ImportedBuildingForm(BuildingForm):
    """For a building that has imports, whose times may rest on its zone."""

    read_again = forms.BooleanField(
        label="If the time zone changes, read the imported files again in the new one",
        required=False,
        initial=True,
        help_text="Files that state their own zone, and readings sent to the API, keep their times.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = [name for name in self.fields if name != "read_again"]
        names.insert(names.index("longitude") + 1, "read_again")
        self.order_fields(names)

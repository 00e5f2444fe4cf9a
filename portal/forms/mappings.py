"""What a server's programmes and targets mean here."""

from typing import Any

from django import forms

from buildings.openadr.models import Connection, RemoteProgramme, RemoteTarget

_TARGET_EXAMPLES = {"2.0b": "resourceID:site-1 or groupID:north", "3.0": "GROUP:north", "3.1": "north"}


class _MappingForm(forms.ModelForm):
    """Its instance must have a connection."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:  # Events that were received go by it.
            del self.fields["key"]

    def clean_key(self) -> str:
        key: str = self.cleaned_data["key"]
        if not key.isprintable():
            raise forms.ValidationError("Give it on one line, as the server writes it.")
        if type(self.instance).objects.filter(connection=self.instance.connection, key=key).exists():
            raise forms.ValidationError("The connection has this one already. Open it there.")
        return key


class RemoteProgrammeForm(_MappingForm):
    headings = {"full_kw": "What a signal asks for"}

    class Meta:
        model = RemoteProgramme
        fields = [
            *("key", "programme", "tariff", "calls_at_once", "volunteers", "reports_opting", "is_ignored"),
            *("full_kw", "level_1_pct", "level_2_pct", "level_3_pct", "cut_is_negative"),
        ]
        labels = {"programme": "Our programme", "tariff": "Our tariff"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.connection.version == Connection.Version.V2_0B:
            del self.fields["reports_opting"]
            if "key" in self.fields:
                self.fields["key"].label = "Market context"
                self.fields["key"].help_text = "The URI by which the server names the programme."


class RemoteTargetForm(_MappingForm):
    class Meta:
        model = RemoteTarget
        fields = ["key", "means_all", "buildings", "tariff"]
        widgets = {"buildings": forms.CheckboxSelectMultiple}
        labels = {"buildings": "Or only these buildings", "tariff": "Our tariff"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "key" in self.fields:
            self.fields["key"].help_text = f"Such as {_TARGET_EXAMPLES[self.instance.connection.version]}."

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("means_all") and self.cleaned_data.get("buildings"):
            self.add_error("buildings", "Choose all of the programme's buildings or some, but not both.")

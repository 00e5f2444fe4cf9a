from django import forms

SNOOZE_HOURS = {1: "1 hour", 4: "4 hours", 24: "1 day", 168: "1 week"}


class NoteForm(forms.Form):
    text = forms.CharField(label="Add a note", max_length=2000, widget=forms.Textarea({"rows": 3}))


class SnoozeForm(forms.Form):
    hours = forms.TypedChoiceField(choices=[(0, "Wake"), *SNOOZE_HOURS.items()], coerce=int)

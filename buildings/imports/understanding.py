"""Reading a file for one of a building's meters, with what was chosen now and what is remembered."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from buildings.errors import InputError
from buildings.imports import wording
from buildings.imports.models import Record
from buildings.imports.opening import Source
from buildings.imports.reading import sort_channels
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.options import Options, Question
from buildings.metering.models import Meter
from buildings.metering.plant_series import meter_of
from buildings.metering.readings import MeterKey, check_appliance
from buildings.portfolio.models import Appliance, Building
from forecasting.series.intervals import IntervalSeries

FROM_FILE = "(file)"  # As a choice, it sets the remembered one aside.
# A file may settle these for itself, so it is first read without what is remembered of them.
_FILE_GOES_FIRST = ("unit", "stamp", "date_order", "decimal", "values")
_CHANNELS_OFFERED = 500


@dataclass(frozen=True)
class Target:
    building: Building
    # None: total load, and every other column that is known by its name. CONTROL: controls and zones alone.
    kind: Meter.Kind | None = None
    appliance: Appliance | None = None

    def meter(self, kind: MeterKey) -> Meter | None:
        if not isinstance(kind, Meter.Kind):
            return meter_of(kind)
        return self.building.meters.filter(kind=kind, appliance=self.appliance, is_estimate=False).first()

    def last_record(self) -> Record | None:
        kinds = ["", Meter.Kind.TOTAL] if self.kind in (None, Meter.Kind.TOTAL) else [str(self.kind)]
        standing = Record.objects.filter(batch__building=self.building, batch__undone_at=None)
        return standing.filter(kind__in=kinds, appliance=self.appliance).order_by("batch_id").last()


@dataclass(frozen=True)
class Understanding:
    format: str
    channel_names: list[str]  # All that could have been chosen.
    timezone: str
    readings: dict[MeterKey, Reading]
    assumptions: list[str]
    warnings: list[str]
    remembered: dict[str, str] = field(default_factory=dict)  # The earlier choices that were used.
    choices: dict[str, str] = field(default_factory=dict)  # With these alone, it reads the same again.
    to_remember: dict[str, str] = field(default_factory=dict)

    @property
    def channels(self) -> dict[MeterKey, IntervalSeries]:
        return {kind: reading.series for kind, reading in self.readings.items()}

    @property
    def is_plant_only(self) -> bool:
        return not any(isinstance(key, Meter.Kind) for key in self.readings)

    @property
    def main(self) -> Reading:
        return next(iter(self.readings.values()))


def understand(
    source: Source, target: Target, choices: Mapping[str, str], last: Record | None
) -> Understanding:
    """`choices` may have a `timezone`, and lie over those of `last`. A blank one is no choice."""
    check_appliance(target.building, target.kind, target.appliance)
    asked = source.choices | {option: text.strip() for option, text in choices.items() if text.strip()}
    chosen = {option: text for option, text in asked.items() if text != FROM_FILE}
    memory = {
        option: text
        for option, text in (last.to_remember if last else {}).items()
        if option not in asked and option != "skip_bad_rows"  # Dropping rows is decided anew for each file.
    }
    used = {option: text for option, text in memory.items() if option not in _FILE_GOES_FIRST}
    found = _read_with_answers(source, target, chosen, memory, used)
    if (
        found.is_plant_only and target.kind is None
    ):  # It is not the meter's file, and has a memory of its own.
        target = replace(target, kind=Meter.Kind.CONTROL)
        return understand(source, target, choices, target.last_record())
    unused = {
        option: text for option, text in memory.items() if option in _FILE_GOES_FIRST and option not in used
    }
    more = {option: text for option, text in unused.items() if wording.was_guessed(option, found.assumptions)}
    if last and "values" in unused and found.main.channel == last.channel:
        more["values"] = unused["values"]
    notes = []
    if last and "unit" in unused and found.main.unit == last.misstated_unit:
        more["unit"] = unused["unit"]  # The same wrong label as last time. The reader warns of it.
    elif "unit" in unused and found.main.unit.lower() != unused["unit"].lower():
        notes.append(
            f"This file says {found.main.unit}, so the remembered unit, {memory.pop('unit')}, is not used."
        )
    if more:
        used |= more
        found = _read(source, target, used | chosen)
    if used:
        listed = "; ".join(wording.described(option, text) for option, text in used.items())
        notes.append(f"{wording.REMEMBERED}: {listed}.")
    made, to_remember = used | chosen, memory | chosen
    if found.timezone == target.building.timezone:  # So that it follows the building's.
        made.pop("timezone", None)
        to_remember.pop("timezone", None)
    return replace(
        found, assumptions=notes + found.assumptions, remembered=used, choices=made, to_remember=to_remember
    )


def _read_with_answers(
    source: Source, target: Target, chosen: dict[str, str], memory: dict[str, str], used: dict[str, str]
) -> Understanding:
    """Answer the reader's questions from `memory`, and note in `used` what served."""
    while True:
        try:
            return _read(source, target, used | chosen)
        except Question as question:
            if question.option == "channel" and "channel" in used:  # This file has other channels.
                del used["channel"], memory["channel"]
            elif question.option in memory and question.option not in used:
                used[question.option] = memory[question.option]
            else:
                raise


def _read(source: Source, target: Target, choices: Mapping[str, str]) -> Understanding:
    timezone = choices.get("timezone") or target.building.timezone
    options = Options.from_text(timezone, choices, weather=target.kind == Meter.Kind.TEMPERATURE)
    found = sort_channels(source, options, target.building, target.kind)
    export, readings = found.export, found.readings
    assumptions = [text for reading in readings.values() for text in reading.assumptions] + found.notes
    warnings = [text for reading in readings.values() for text in reading.warnings] + found.warnings
    if not any(reading.series for reading in readings.values()):
        raise InputError(f"{source.name} has no readings: every value is blank.")
    warnings += [f"Every value of {each.channel} is blank." for each in readings.values() if not each.series]
    names = [channel.name for channel in export.channels]
    if len(set(names)) < len(names):
        names = [channel.full_name for channel in export.channels]
    return Understanding(
        export.format,
        names[:_CHANNELS_OFFERED],
        timezone,
        {kind: reading for kind, reading in readings.items() if reading.series},
        list(dict.fromkeys(assumptions)),
        list(dict.fromkeys(warnings)),
    )

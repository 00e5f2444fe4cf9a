"""Reading a file for one of a building's meters, with what was chosen now and what is remembered."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from buildings.errors import InputError
from buildings.imports import wording
from buildings.imports.models import Record
from buildings.imports.opening import Source
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.site_file import tidy_channels
from buildings.metering.models import Meter
from buildings.metering.readings import check_appliance
from buildings.portfolio.models import Appliance, Building
from forecasting.series.intervals import IntervalSeries

FROM_FILE = "(file)"  # As a choice, it sets the remembered one aside.
_KIND_OF_COLUMN = {
    "w": Meter.Kind.TOTAL,
    "kw": Meter.Kind.TOTAL,
    "flexible_kw": Meter.Kind.FLEXIBLE,
    "temp_c": Meter.Kind.TEMPERATURE,
}
# A file may settle these for itself, so it is first read without what is remembered of them.
_FILE_GOES_FIRST = ("unit", "stamp", "date_order", "decimal", "values")
_CHANNELS_OFFERED = 500


@dataclass(frozen=True)
class Target:
    building: Building
    kind: Meter.Kind | None = None  # None: total load, or all the columns of a tidy file.
    appliance: Appliance | None = None

    def meter(self, kind: Meter.Kind) -> Meter | None:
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
    readings: dict[Meter.Kind, Reading]
    assumptions: list[str]
    warnings: list[str]
    remembered: dict[str, str] = field(default_factory=dict)  # The earlier choices that were used.
    choices: dict[str, str] = field(default_factory=dict)  # With these alone, it reads the same again.
    to_remember: dict[str, str] = field(default_factory=dict)

    @property
    def channels(self) -> dict[Meter.Kind, IntervalSeries]:
        return {kind: reading.series for kind, reading in self.readings.items()}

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
    export = source.open(options)
    tidy = tidy_channels(export)
    columns = {kind: column for column, kind in _KIND_OF_COLUMN.items() if column in tidy}
    columns = {kind: column for kind, column in columns.items() if target.kind in (None, kind)}
    readings, left_out = {}, []
    for kind, column in columns.items():
        is_weather, opened = kind == Meter.Kind.TEMPERATURE, export
        if is_weather and options.unit and not options.weather:  # That unit is the load's.
            opened = source.open(replace(options, unit=""))
        readings[kind] = opened.read_channels([tidy_channels(opened)[column]], weather=is_weather)
    if columns:
        taken = [tidy[column] for column in columns.values()]
        left_out = [channel.name for channel in export.channels if channel not in taken]
    else:
        readings[target.kind or Meter.Kind.TOTAL] = export.read()
    assumptions = [text for reading in readings.values() for text in reading.assumptions]
    warnings = [text for reading in readings.values() for text in reading.warnings]
    if left_out:
        warnings.append(f"These columns are not imported: {', '.join(left_out[:20])}.")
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

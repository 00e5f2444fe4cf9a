"""The series that a file holds, and which of them was meant."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from buildings.errors import InputError
from buildings.metering.formats import words
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.units import ENERGY_KWH, POWER_KW
from buildings.metering.formats.words import fold
from forecasting.series.grid import Floats, Ints
from forecasting.series.intervals import IntervalSeries

if TYPE_CHECKING:
    from buildings.metering.formats.assembly import Rows


class Role(StrEnum):
    LOAD = "load"  # Import, or load that is not said to be anything else.
    EXPORT = "export"
    NET = "net"
    TEMPERATURE = "temperature"
    OTHER = "other"  # Such as reactive power or money. It is read only if asked for by name.


@dataclass(frozen=True, eq=False)
class Reading:
    """What was understood of one channel."""

    channel: str
    unit: str  # The file's own.
    series: IntervalSeries  # Mean kW, or °C.
    assumptions: list[str]
    warnings: list[str]
    is_register: bool = False
    # Weather reports as they came, perhaps unevenly: minutes since 1970 UTC, and °C.
    observations: tuple[Ints, Floats] | None = None


@dataclass(frozen=True, eq=False)
class Plain:
    """A table's numbers as they stand, for what is neither load nor outdoor temperature."""

    rows: "Rows"
    are_ends: bool
    report: Report
    units: list[str]  # What its cells, or a column beside it, give as their unit.
    preamble: list[str]  # The cells above the table.


@dataclass(frozen=True, eq=False)
class Channel:
    name: str  # Text from the file. It tells this one from the others.
    role: Role
    read: Callable[[bool], Reading]  # As weather, or else as load.
    labels: tuple[str, ...] = ()  # Other text that picks it, such as the parts of its name.
    meter: str = ""  # Its meter's id, where the file gives one.
    part: str = ""  # The sheet, or the file in an archive.
    unit: str = ""  # If its own header or rows give one.
    is_register: bool = False  # By its name.
    is_idle: bool = False  # Always 0.
    plain: Callable[[], Plain] | None = None  # Only a table's channels have this.

    @property
    def full_name(self) -> str:
        return f"{self.part} / {self.name}" if self.part else self.name


def role_of(label: str, *, has_unit: bool) -> Role:
    if words.REACTIVE(label) or words.MONEY(label):
        return Role.OTHER
    if not has_unit and words.TEMPERATURE(label):
        return Role.OTHER if words.NOT_AIR(label) else Role.TEMPERATURE
    if not has_unit and words.OTHER(label):
        return Role.OTHER
    if words.NET(label):
        return Role.NET
    return Role.EXPORT if words.EXPORT(label) else Role.LOAD


def choose(channels: Sequence[Channel], options: Options, file_name: str) -> list[Channel]:
    """Return the channel that was meant; or several that are parts or tariff registers of one."""
    wanted = {Role.TEMPERATURE} if options.weather else {Role.LOAD, Role.NET, Role.EXPORT}
    fitting = [channel for channel in channels if channel.role in wanted]
    if options.channel:
        found = _named(fitting, options.channel) or _named(channels, options.channel)
        if not found:
            problem = f"{file_name} has no channel {quoted(options.channel)} with readings."
            raise _which(problem, fitting or channels)
        found = _likeliest(found) if not _are_one(found) else found
    elif not fitting:
        raise _nothing_fits(channels, options, file_name)
    else:
        found = _likeliest(fitting)
        if all(channel.role == Role.EXPORT for channel in found):
            raise _which(f"{file_name} seems to hold only exported or generated energy.", found)
    if not _are_one(found):
        raise _which(f"{file_name} holds {len(found)} channels that could be meant.", found)
    return found


def _named(channels: Sequence[Channel], name: str) -> list[Channel]:
    """Return the best kind of match that there is: the whole name, a whole label, their start, their words."""
    text = fold(name)
    tests: list[Callable[[Channel, list[str]], bool]] = [
        lambda channel, labels: name in (channel.name, channel.full_name),
        lambda channel, labels: text in labels,
        lambda channel, labels: any(label.startswith(f"{text} ") for label in labels),
        lambda channel, labels: set(text.split()) <= set(" ".join(labels).split()),
    ]
    for test in tests if text else tests[:1]:
        found = [each for each in channels if test(each, [fold(label) for label in _labels(each)])]
        if found:
            return found
    return []


def _labels(channel: Channel) -> tuple[str, ...]:
    return (channel.name, channel.full_name, channel.meter, channel.part, *channel.labels)


def _likeliest(channels: list[Channel]) -> list[Channel]:
    """Set aside what merely accompanies a meter's readings."""
    if len({channel.meter for channel in channels}) > 1:
        return channels
    preferences: list[Callable[[Channel], bool]] = [
        lambda channel: not (channel.is_idle and channel.role == Role.EXPORT),
        lambda channel: not channel.is_register,
        lambda channel: not words.READING(channel.name) or words.IMPORT(channel.name),
        lambda channel: bool(channel.unit) or channel.role != Role.LOAD or words.IMPORT(channel.name),
    ]
    for is_preferred in preferences:
        channels = [channel for channel in channels if is_preferred(channel)] or channels
    energy = [channel for channel in channels if channel.unit in ENERGY_KWH]
    power = [channel for channel in channels if channel.unit in POWER_KW]
    is_one_load_twice = (
        len(channels) == 2 == len(energy + power) and energy and power and energy[0].role == power[0].role
    )
    return energy if is_one_load_twice else channels


def _are_one(channels: Sequence[Channel]) -> bool:
    """Whether these are one series in several parts, or the tariff registers of one meter and direction."""
    names = {channel.name for channel in channels}
    if len({(channel.meter, channel.role) for channel in channels}) > 1:
        return False
    if len(names) == 1:
        return len({channel.part for channel in channels}) == len(channels)
    stems = {" ".join(word for word in fold(name).split() if not _varies_by_tariff(word)) for name in names}
    return len(stems) == 1 and all(words.TARIFF(name) for name in names)


def _varies_by_tariff(word: str) -> bool:
    return words.TARIFF(word) or word in ("on", "off", "mid") or (word.isdigit() and len(word) == 1)


def _which(problem: str, channels: Sequence[Channel]) -> InputError:
    names = [channel.name for channel in channels]
    choices = names if len(set(names)) == len(names) else [channel.full_name for channel in channels]
    return Question(problem, "channel", [*_sums(channels), *choices])


def _sums(channels: Sequence[Channel]) -> list[str]:
    """Return names that each pick a set of tariff registers."""
    starts = dict.fromkeys(
        label.split()[0] for each in channels[:50] for label in (each.name, *each.labels) if label
    )
    return [start for start in starts if len(found := _named(channels[:50], start)) > 1 and _are_one(found)]


def _nothing_fits(channels: Sequence[Channel], options: Options, file_name: str) -> InputError:
    if not channels:
        return InputError(f"{file_name} has times but no readings.")
    if not options.weather and any(channel.role == Role.TEMPERATURE for channel in channels):
        return InputError(f"{file_name} holds temperatures and no load. Read it as weather, with --weather.")
    if options.weather and all(channel.unit or channel.role == Role.OTHER for channel in channels):
        return InputError(f"{file_name} holds load and no temperatures. Leave out --weather.")
    return _which(
        f"Nothing in {file_name} is named as {'a temperature' if options.weather else 'load'}.", channels
    )

"""Opening a file as seldom as its options allow."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from buildings.metering.formats.export import Export
from buildings.metering.formats.options import OPTION_CHOICES, Options

# A file of many meters is opened once for each set of options, and not once for each meter.
_variants: WeakKeyDictionary[Export, dict[Options, Export]] = WeakKeyDictionary()


class Source:
    def __init__(self, content: bytes, name: str, export: Export | None = None) -> None:
        self.content, self.name, self._given = content, name, export
        self._opened = _variants.setdefault(export, {}) if export else {}

    @property
    def choices(self) -> dict[str, str]:
        """Return those that the caller opened it with."""
        values = (
            {option: getattr(self._given.options, option) for option in OPTION_CHOICES} if self._given else {}
        )
        return {option: "yes" if value is True else value for option, value in values.items() if value}

    def open(self, options: Options) -> Export:
        if self._given is None:
            if options not in self._opened:
                self._opened.clear()  # A large file is held once.
                self._opened[options] = Export.of(self.content, self.name, options)
            return self._opened[options]
        shared = replace(options, channel=self._given.options.channel)
        if shared == self._given.options:
            return replace(self._given, options=options)
        if shared not in self._opened:
            self._opened[shared] = Export.of(self.content, self.name, shared)
        return replace(self._opened[shared], options=options)

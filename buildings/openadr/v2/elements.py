"""Reading a server's XML.

`openleadr`'s own reader guesses types, so that the id `007` becomes 7, and `1.2.3` spoils its whole message.
"""

import math
from copy import deepcopy
from datetime import UTC, datetime, timedelta
from typing import TypeAlias

import isodate
from lxml import etree

from buildings.outbound.failures import CallFailed, fit_to_show

Element: TypeAlias = etree._Element

_YEARS = range(1970, 3000)
_LONGEST = timedelta(days=365 * 1000)


class Unreadable(CallFailed):
    """Something is missing from a message, or makes no sense."""


def parse(body: bytes) -> Element:
    """No entity is expanded or fetched, and a document that could declare one is refused."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root = etree.fromstring(body, parser)
    except etree.XMLSyntaxError:
        raise Unreadable("The reply is not XML. Check the address and the version.") from None
    if root.getroottree().docinfo.doctype:
        raise Unreadable("The reply has a document type, which OpenADR's never have. Check the address.")
    return root


def indented(element: Element) -> str:
    etree.indent(copy := deepcopy(element))
    return etree.tostring(copy, encoding="unicode", with_tail=False)


def name_of(element: Element) -> str:
    return etree.QName(element).localname


def children(element: Element) -> list[Element]:
    return element.findall("*")


def every(element: Element, path: str) -> list[Element]:
    """The path is of local names, such as `eiEvent/eventDescriptor`."""
    return element.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def one(element: Element, path: str) -> Element:
    if not (found := every(element, path)):
        raise Unreadable(f"The server's {name_of(element)} has no {path}.")
    return found[0]


def text(element: Element, path: str) -> str:
    """Blank if it is absent."""
    found = every(element, path)
    return text_of(found[0]) if found else ""


def text_of(element: Element) -> str:
    return " ".join(filter(None, map(str.strip, element.itertext())))


def number(element: Element, path: str) -> float:
    written = text_of(one(element, path))
    try:
        if math.isfinite(value := float(written)):
            return value
    except ValueError:
        pass
    raise _not_a("number", path, written)


def moment(element: Element, path: str) -> datetime | None:
    if not (written := text(element, path)):
        return None
    try:
        if (value := datetime.fromisoformat(written)).year in _YEARS:
            return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    except ValueError:
        pass
    raise _not_a("time", path, written)


def duration(element: Element, path: str) -> timedelta:
    """Zero if it is absent. A month is 30 days, and a year 365."""
    written = text(element, path)
    if written in ("", "P", "PT"):  # The schema allows these, and `openleadr` writes zero so.
        return timedelta()
    try:
        value = isodate.parse_duration(written)
        if isinstance(value, isodate.Duration):
            value = value.tdelta + timedelta(days=float(365 * value.years + 30 * value.months))
    except (ValueError, OverflowError):
        raise _not_a("duration", path, written) from None
    if value < timedelta():
        raise _not_a("duration", path, written)
    return min(value, _LONGEST)


def _not_a(kind: str, path: str, written: str) -> Unreadable:
    return Unreadable(
        f"The server's {path.split('/')[-1]}, “{fit_to_show(written)}”, is not a usable {kind}."
    )

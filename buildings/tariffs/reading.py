"""Reading a table of prices. Its times and numbers are read as a meter file's are."""

import io
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats import words
from buildings.metering.formats.assembly import load_reading
from buildings.metering.formats.channels import Channel, Reading
from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.tables.workbook import is_workbook
from buildings.metering.formats.text import decode
from buildings.metering.formats.units import load_units_in
from buildings.metering.limits import LONGEST_MINUTES
from buildings.portfolio.validators import plain_column
from buildings.tariffs.models import LARGEST_PRICE_PER_KWH
from forecasting.series.intervals import IntervalSeries

MAX_FILE_BYTES = 10_000_000  # Years of five-minute prices. It is read while the page waits.
TOO_LARGE = f"That file is over {MAX_FILE_BYTES // 1_000_000} MB. Split it by year."
UNITS = {"kWh": "per kWh", "cents": "hundredths (cents, pence) per kWh", "MWh": "per MWh"}
_DIVISORS = {"kWh": 1, "cents": 100, "MWh": 1000}
_MOST_EXPANSION = 5
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"BZh", b"\xfd7zXZ")
_PRICE = words.Words(
    "price* *preis* prix precio prezzo preco *prijs *pris hinta cena lmp lbmp spp rrp rate tarif*"
)
_HUNDREDTHS = words.Words("c ct cts cent* p pence ore snt gr rp rappen")
_SIGN_AT_NUMBER = re.compile(r"[$€£¥][ \xa0]?(?=-?\.?\d)|(?<=\d)[ \xa0]?[$€£¥]")
_CODES = "usd eur gbp chf aud cad nzd sek nok dkk pln czk huf jpy inr brl zar mxn sgd"
_SIGNS = {"€": ("EUR",), "£": ("GBP",), "$": ("USD", "AUD", "CAD", "NZD", "MXN", "SGD", "BRL", "HKD", "CLP")}


@dataclass(frozen=True)
class Prices:
    per_kwh: IntervalSeries
    notes: list[str]  # What was assumed or left out.


def read_prices(content: bytes, name: str, options: Options, currency: str) -> Prices:
    """`options.unit` is a key of UNITS, and `options.channel` a column's heading. Either may be blank."""
    content, signs = _without_signs(content, name)
    export = Export.of(content, name, options)
    channels = _price_column(export)
    parts = [replace(each, read=partial(_read, each, options.unit, currency, signs)) for each in channels]
    reading = export.read_channels(parts, weather=False)
    if not reading.series:
        raise InputError(f"{name} has no prices: every value is blank.")
    if (largest := np.abs(reading.series.values).max()) > LARGEST_PRICE_PER_KWH:
        raise InputError(f"{name} has a price of {largest:g} per kWh. Check its column and unit.")
    said = f"The prices are those of {quoted(reading.channel)}, read as {UNITS[reading.unit]}."
    return Prices(reading.series, [said, *reading.warnings, *reading.assumptions])


def _without_signs(content: bytes, name: str) -> tuple[bytes, str]:
    """A spreadsheet saves $0.12 as it shows it. Return the file with bare numbers, and the signs that it had."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(TOO_LARGE)
    if is_workbook(content):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as workbook:
            if sum(part.file_size for part in workbook.infolist()) > _MOST_EXPANSION * MAX_FILE_BYTES:
                raise InputError(f"{name} holds too much. Save the sheet of prices alone, or as CSV.")
        return content, ""
    if content.startswith(_PACKED):
        raise InputError(f"{name} is an archive. Unpack it, and upload the CSV or Excel file.")
    text = decode(content, Report(name))
    signs = " ".join(set(_SIGN_AT_NUMBER.findall(text)))
    return (_SIGN_AT_NUMBER.sub("", text).encode() if signs else content), signs


def _price_column(export: Export) -> list[Channel]:
    """Return it from each sheet that has it."""
    columns = [channel for channel in export.channels if channel.plain]
    if not columns:
        raise InputError(f"{export.name} has no prices. It needs a column of times, and one of prices.")
    if asked := export.options.channel:
        found = [
            each for each in columns if plain_column(asked) in map(plain_column, (each.name, each.full_name))
        ]
        problem = f"{export.name} has no column {quoted(asked)}."
    else:
        found = [each for each in columns if _PRICE(each.name) or words.MONEY(each.name)] or columns
        problem = f"{export.name} has several columns that could be the price."
    if len({each.name for each in found}) != 1:
        raise Question(problem, "channel", list(dict.fromkeys(each.name for each in found or columns)))
    return found


def _read(channel: Channel, asked_unit: str, currency: str, signs: str, _: bool) -> Reading:
    assert channel.plain
    plain = channel.plain()
    report, own = plain.report, " ".join([channel.name, *plain.units])
    # A title may say the unit, as in "Day-ahead prices in EUR/MWh".
    titles = [cell for cell in (*plain.preamble, *channel.labels) if _names_energy(cell)]
    statements = [own] if _names_energy(own) else [f"{own} {title}" for title in titles]
    _check_currency(" ".join([own, signs, *statements]), currency, report)
    stated = {_unit_in(text) for text in statements}
    if len(stated) == 1 and asked_unit and asked_unit not in stated:
        report.warn(f"The file says {UNITS[min(stated)]}, but it is read as {UNITS[asked_unit]}, as asked.")
    # "kWh" alone heads a meter's readings far more often than prices.
    is_price = _PRICE(own) or words.MONEY(own) or signs or any(map(_says_per, statements))
    if not asked_unit and (len(stated) != 1 or not is_price):
        problem = f"{report.name} does not say whether {quoted(channel.name)} is a price per kWh or per MWh."
        raise Question(problem, "unit", list(UNITS))
    unit, moments = asked_unit or min(stated), np.unique(plain.rows.moments)
    if len(moments) > 1 and np.diff(moments).min() > LONGEST_MINUTES:
        raise report.error(
            "its prices are over an hour apart. Give hourly or shorter ones, or enter them as periods."
        )
    rows = replace(plain.rows, values=plain.rows.values / _DIVISORS[unit])
    return replace(load_reading(channel.name, rows, "kW", report, are_ends=plain.are_ends), unit=unit)


def _names_energy(text: str) -> bool:
    return len({"kWh", "MWh"} & set(load_units_in(text))) == 1


def _says_per(text: str) -> bool:
    return "/" in text or "per" in words.fold(text).split() or _PRICE(text)


def _unit_in(text: str) -> str:
    if "MWh" in load_units_in(text):
        return "MWh"
    return "cents" if _HUNDREDTHS(text) or "¢" in text else "kWh"


def _check_currency(text: str, currency: str, report: Report) -> None:
    tokens = words.fold(text).split()
    named = {token.upper(): (token.upper(),) for token in tokens if token in _CODES.split()}
    stated: dict[str, tuple[str, ...]] = {**named} or {
        sign: codes for sign, codes in _SIGNS.items() if sign in text
    }
    if stated and not any(currency in codes for codes in stated.values()):
        raise report.error(
            f"its prices are in {min(stated)}, but the tariff is in {currency}. Flexdesk converts no currencies."
        )

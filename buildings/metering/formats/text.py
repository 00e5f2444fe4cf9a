"""From bytes to text, in the encodings that exports come in."""

import codecs

from buildings.metering.formats.report import Report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4000


def decode(content: bytes, report: Report) -> str:
    """Return the text, with every line ending in a newline alone."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(
        content
    )
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise report.error(
                f"this starts as {encoding.upper()} text, but is damaged or cut short."
            ) from error
        # Code pages agree on digits and separators, so a wrong guess can garble only a label.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        report.assume("The text is not UTF-8, and is read as Windows-1252.")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise report.error("this is not text, a workbook or an archive. Save it as CSV or xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "")


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) < len(sample) / 4 or min(even, odd) > len(sample) / 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"

"""Each version of a programme's terms, with what it changed."""

import json
from dataclasses import dataclass

from django.utils.html import format_html, format_html_join

from buildings.portfolio.models import Programme
from buildings.programmes.models import TermsVersion
from buildings.programmes.versions import FROM_THE_START
from forecasting.programmes.presets import DEFAULT
from forecasting.programmes.terms import Terms
from forecasting.settlement.payments import Tier
from portal.forms.terms import rule_name
from portal.forms.terms_fields import labels
from portal.ui import cells
from portal.ui.formatting import day_name, local, when
from portal.ui.tables import Column, Table


@dataclass(frozen=True)
class Row:
    version: TermsVersion
    changes: list[str]


def history_table(programme: Programme, zone: str) -> Table:
    rows, before = [], DEFAULT
    for version in programme.terms_versions.select_related("made_by"):
        terms = Terms.from_json(version.terms)
        is_fresh = version.number == 1 and version.first_day == FROM_THE_START
        rows.append(Row(version, ["The first terms"] if is_fresh else differences(before, terms)))
        before = terms
    columns = [
        Column("Version", "version", lambda row: row.version.number),
        Column(
            "In force from",
            "first_day",
            lambda row: row.version.first_day,
            lambda row: format_html(
                '<a href="?day={}">{}</a>', row.version.first_day.isoformat(), first_day_name(row.version)
            ),
        ),
        Column("Reason", "reason", lambda row: row.version.reason),
        Column(
            "Changes",
            "changes",
            lambda row: "; ".join(row.changes),
            lambda row: format_html_join("", "<div>{}</div>", ((each,) for each in row.changes or ["None"])),
        ),
        Column(
            "By",
            "made_by",
            lambda row: row.version.made_by,
            lambda row: cells.with_detail(
                row.version.made_by or "Flexdesk", when(local(row.version.made_at, zone))
            ),
        ),
        Column("", "made_at", lambda row: local(row.version.made_at, zone)),
    ]
    return Table(
        "versions", "History", columns, rows[::-1], "Nobody has set terms yet, so the example serves."
    )


def first_day_name(version: TermsVersion) -> str:
    return "The start" if version.first_day == FROM_THE_START else day_name(version.first_day)


def differences(old: Terms, new: Terms) -> list[str]:
    was, now = vars(old) | vars(old.payments), vars(new) | vars(new.payments)
    changes = [
        f"{label}: {_text(was[name])} → {_text(now[name])}"
        if name != "description"
        else "Description rewritten"
        for name, label in labels().items()
        if was[name] != now[name]
    ]
    if rule_name(new.baseline) and old.baseline != new.baseline:
        return [*changes, f"Baseline: {rule_name(old.baseline) or 'its own'} → {rule_name(new.baseline)}"]
    old_rule, new_rule = _flattened(old.baseline.to_json()), _flattened(new.baseline.to_json())
    return changes + [
        f"Baseline{path}: {old_rule.get(path, 'none')} → {new_rule.get(path, 'none')}"
        for path in old_rule | new_rule
        if old_rule.get(path) != new_rule.get(path)
    ]


def _flattened(value: object, path: str = "") -> dict[str, str]:
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value, 1)
        return {key: text for name, item in items for key, text in _flattened(item, f"{path} {name}").items()}
    return {} if value is None else {path: json.dumps(value, ensure_ascii=False)}


def _text(value: object) -> str:
    match value:
        case None | ():
            return "none"
        case bool():
            return "yes" if value else "no"
        case tuple():
            return "; ".join(map(_text, value))
        case Tier():
            return f"{'lowest' if value.from_ratio is None else value.from_ratio}: {value.constant} + {value.slope} r"
    return str(value)

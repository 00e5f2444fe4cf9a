import json
from dataclasses import replace
from datetime import date

import pytest

from forecasting.baselines.matching import RULES, InvalidRule, Rule


@pytest.mark.parametrize("name", RULES)
def test_a_rule_survives_json(name):
    rule = replace(RULES[name], extra_holidays=(date(2025, 12, 24),))

    again = Rule.from_json(json.loads(json.dumps(rule.to_json())))

    assert again == rule
    assert hash(again) == hash(rule)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("fallbak", "none", "no field 'fallbak'"),
        ("fallback", "zero", "fallback must be one of none, "),
        ("day_classes", [], "at least one class"),
        ("day_classes", "working", "must be a list"),
        ("day_classes.0", 5, "named fields"),
        ("day_classes.0", {"kinds": ["working"]}, "x is missing"),
        ("day_classes.0.x", 6, r"In day_classes\[0\]: x must be from 1 to y"),
        ("day_classes.0.x", True, "whole number"),
        ("day_classes.0.y", "5", "whole number"),
        ("day_classes.0.min_days", 0, "min_days"),
        ("day_classes.0.lookback_days", 10**9, "lookback_days"),
        ("day_classes.0.select", "all", "x must equal y"),
        ("day_classes.0.select", "middle", "must be even"),
        ("day_classes.0.weights", [0.5, 0.5], "each of 4 days"),
        ("day_classes.0.weights", [1, 1, 1, 1], "add up to 1"),
        ("day_classes.0.skip_days_before", -1, "skip_days_before"),
        ("day_classes.1.kinds", ["sunday"], "at most once"),
        ("extra_holidays", ["24/12/2025"], "must be a date"),
        ("low_usage.fraction", 25, "between 0 and 1"),
        ("adjustment.hi", float("nan"), "must be a number"),
        ("adjustment.lo", 5, "lo must be at most 0"),
        ("adjustment.windows", [], "at least one window"),
        ("adjustment.windows.0.end_minutes", 30, "24 hours before"),
        ("adjustment.windows.0.end_minutes", -300, "less than"),
        ("adjustment.windows.0.anchor", "end", "24 hours after"),
        ("interval_minutes", 0, "divide an hour"),
    ],
)
def test_a_bad_edit_is_refused_by_name(path, value, message):
    data = part = RULES["pjm"].to_json()
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        part = part[key]
    part[last] = value

    with pytest.raises(InvalidRule, match=message):
        Rule.from_json(data)

"""Baselines that average earlier like days: one engine, and each method as a Rule."""

from forecasting.baselines.matching import averages, presets
from forecasting.baselines.matching.rule import Rule
from forecasting.editable import InvalidRule

__all__ = ["METHODS", "RULES", "InvalidRule", "Rule"]

METHODS: dict[str, Rule] = {
    "high-4-of-5": averages.HIGH_4_OF_5,
    "10-of-10": averages.ALL_10_OF_10,
    "high-5-of-10": averages.HIGH_5_OF_10,
    "mid-4-of-6": averages.MID_4_OF_6,
    "high-5-of-10-additive": averages.HIGH_5_OF_10_ADDITIVE,
    "high-5-of-10-ratio": averages.HIGH_5_OF_10_RATIO,
    "pjm": presets.PJM,
    "caiso": presets.CAISO,
    "cbp": presets.CBP,
    "nyiso": presets.NYISO,
    "nyiso-weather": presets.NYISO_WEATHER,
    "iso-ne": presets.ISO_NE,
    "ercot": presets.ERCOT,
    "bl01": presets.BL01,
    "dfs": presets.DFS,
    "aemo": presets.AEMO,
}

# All that a programme can start from.
RULES: dict[str, Rule] = {
    **METHODS,
    "caiso-5-in-10": presets.CAISO_5_IN_10,
    "caiso-weather": presets.CAISO_WEATHER,
    "cbp-unadjusted": presets.CBP_UNADJUSTED,
}

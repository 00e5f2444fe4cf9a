"""Figures in the sentences that are stored for people to read."""


def in_kw(kw: float) -> str:
    """Return about three digits, for a fridge as for a campus."""
    return f"{kw:,.0f} kW" if abs(kw) >= 100 else f"{kw:.3g} kW"

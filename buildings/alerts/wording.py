def kw_text(kw: float) -> str:
    return f"{kw:,.{0 if abs(kw) >= 10 else 1}f} kW"

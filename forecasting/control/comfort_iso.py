"""Making a comfort table. Importing this takes 200 MB and many seconds, so no long-lived process may."""

import numpy as np
from pythermalcomfort.models import pmv_ppd_iso

from forecasting.control.comfort import ComfortTable, Conditions

_TEMPS_C = np.linspace(0, 40, 161)


def make_table(conditions: Conditions) -> ComfortTable:
    """Source: ISO 7730:2005, clauses 4 and 5. It vouches for 10 to 30 °C; beyond, the same equations run on."""
    found = pmv_ppd_iso(
        tdb=_TEMPS_C.tolist(),
        tr=_TEMPS_C.tolist(),
        vr=conditions.air_speed_ms,
        rh=conditions.humidity_pct,
        met=conditions.activity_met,
        clo=conditions.clothing_clo,
        model="7730-2005",
        limit_inputs=False,
        round_output=False,
    )
    columns = (tuple(np.round(column, 4).tolist()) for column in (_TEMPS_C, found.pmv, found.ppd))
    return ComfortTable(conditions, *columns)

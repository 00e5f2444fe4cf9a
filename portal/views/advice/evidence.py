"""How far a building's model can be trusted, and whether its controls have varied enough."""

from typing import Any

from buildings.advice.models import Fit
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, number
from portal.ui.tables import Column, Table
from portal.views.advice.tables import keyed
from portal.views.advice.wording import decimal, setting


def evidence_context(fit: Fit) -> dict[str, Any]:
    context: dict[str, Any] = {"variations": variation_table(fit) if fit.variations else None}
    if not (evidence := fit.evidence):
        return context
    errors_c = [error_c for _, error_c in evidence["zone_errors_c"] if error_c is not None]
    columns = [
        Column("Variable", "variable", lambda row: row[0][:1].upper() + row[0][1:]),
        Column("Error added, kW", "error_added_kw", lambda row: row[1]),
    ]
    return context | {
        "evidence": evidence,
        "error_pct": number(evidence["nrmse_pct"]),
        "worst_zone_error_c": f"{decimal(max(errors_c), 2)} °C" if errors_c else UNKNOWN,
        "importances": Table(
            "importances", "What matters", columns, evidence["importances_kw"], page_size=12
        ),
    }


def variation_table(fit: Fit) -> Table:
    def status(row: dict[str, Any]) -> str:
        return "too little" if row["lack"] else "enough"

    def seen(row: dict[str, Any]) -> str:
        return " to ".join(map(setting, row["seen"])) if row["seen"] else ""

    columns = [
        Column(
            "Control",
            "control",
            lambda row: row["control"],
            lambda row: cells.with_detail(row["control"], row["lack"]),
        ),
        Column("Variation", "variation", status, lambda row: cells.badge(status(row))),
        keyed("Moves", "move_count"),
        keyed("Days", "day_count"),
        Column("Tried", "tried", seen),
        keyed("", "lack"),
    ]
    return Table("variations", "How far the controls have been tried", columns, fit.variations, page_size=12)

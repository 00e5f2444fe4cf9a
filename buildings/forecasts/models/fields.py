from typing import TYPE_CHECKING, Any

from django.db import models

from buildings.packing import pack, unpack
from forecasting.trust.tally import Tally

if TYPE_CHECKING:
    _Field = models.Field[Tally, Tally]
else:
    _Field = models.Field


class TallyField(_Field):
    """A column that reads and writes a Tally."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"editable": False})

    def get_internal_type(self) -> str:
        return "BinaryField"

    def get_prep_value(self, value: Tally) -> bytes:
        return pack(value.sums)

    def from_db_value(self, value: bytes | None, *_: object) -> Tally | None:
        return None if value is None else Tally(*unpack(value).tolist())

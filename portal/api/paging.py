from typing import Any

from rest_framework.pagination import LimitOffsetPagination
from rest_framework.response import Response


class Paging(LimitOffsetPagination):
    """Lists are `{"next": ..., "results": [...]}`; follow `next` until it is null."""

    default_limit = 200
    max_limit = 1000

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []  # They are among the view's filters.

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.get_next_link(), "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        return {
            "type": "object",
            "required": ["next", "results"],
            "properties": {"next": {"type": "string", "format": "uri", "nullable": True}, "results": schema},
        }


class SeriesPaging(Paging):
    default_limit = 5000
    max_limit = 20000

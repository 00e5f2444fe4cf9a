"""The OpenAPI document: what every route has in common is added here, from the views' own declarations."""

import re
from functools import cache
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from portal.api.errors import CODES, ErrorSerializer
from portal.api.fields import Strict
from portal.api.idempotency import HEADER

_ALWAYS = (400, 401, 403, 429, 500, 507)
_TIME_OF_DAY = r"^([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?$"


@cache
def openapi_document() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(request=None, public=True))


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "portal.api.authentication.BearerAuthentication"
    name = "bearer"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class ApiSchema(AutoSchema):
    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation: Any = super().get_operation(*args, **kwargs)
        may_be_missing = "{" in self.path or "404" in operation["responses"]
        statuses = [*_ALWAYS, *[404] * may_be_missing, *[413, 415] * ("requestBody" in operation)]
        takes_key = any(each["name"] == HEADER for each in operation.get("parameters", []))
        statuses += [409] * (takes_key or self._names_what_was_seen())
        error = self.resolve_serializer(ErrorSerializer, "response").ref
        for status in sorted(statuses):
            operation["responses"][str(status)] = {
                "description": ", ".join(f"`{code}`" for code in CODES if CODES[code] == status),
                "content": {"application/json": {"schema": error}},
            }
        wait = {"description": "Seconds to wait.", "required": True, "schema": {"type": "integer"}}
        operation["responses"]["429"]["headers"] = {"Retry-After": wait}
        return operation

    def _names_what_was_seen(self) -> bool:
        body = self.get_request_serializer() if self.method != "GET" else None
        return bool({"version", "edition"} & getattr(body, "_declared_fields", {}).keys())

    def get_description(self) -> str:  # type: ignore[override]
        who = self.view.callers_of(self.method)
        return f"{super().get_description()}\n\nFor {who}.".removesuffix("\n\nFor anyone.").strip()

    def get_summary(self) -> str:
        return re.split(r"(?<=\.)\s", super().get_description())[0].removesuffix(".")

    def get_override_parameters(self) -> list[Any]:
        filters = [
            OpenApiParameter(
                name, self._filter_schema(each.field), description=str(each.field.help_text or "")
            )
            for name, each in self.view.filters_of(self.method).items()
        ]
        places = [
            OpenApiParameter(name, int if name == "id" else str, OpenApiParameter.PATH)
            for name in re.findall(r"{(\w+)}", self.path)
        ]
        return [*super().get_override_parameters(), *places, *filters]

    def _filter_schema(self, field: Any) -> dict[str, Any]:
        schema = self._map_serializer_field(field, "request")
        schema = {key: value for key, value in schema.items() if key not in ("description", "minLength")}
        return (
            {"type": "string", "anyOf": [schema, {"maxLength": 0}]}
            if schema.get("format") == "date"
            else schema
        )

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if schema and schema.get("format") == "time":  # That format needs an offset, and these are local.
            del schema["format"]
            schema |= {"pattern": _TIME_OF_DAY, "example": "08:30:00"}
        return schema

    def _is_list_view(self, serializer: Any = None) -> bool:
        return bool(self.view.is_list and self.method == "GET")

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "request" and isinstance(serializer, Strict):
            return schema | {"additionalProperties": False}
        if direction == "response" and hasattr(serializer, "Meta"):
            return schema | {"required": sorted(schema["properties"])}
        return schema

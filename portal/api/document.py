from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import ApiView
from portal.api.schema import openapi_document


class Document(ApiView):
    @extend_schema(responses=dict)
    def get(self, request: Request) -> Response:
        """This API, in OpenAPI 3."""
        return Response(openapi_document())

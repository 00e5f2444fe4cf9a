"""schemathesis, seeded, against every operation. FLEXDESK_FUZZ_EXAMPLES makes it try more."""

import os
from io import StringIO

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from buildings.portfolio.people import issue_token
from portal.api.schema import openapi_document
from tests.factories import NOW

EXAMPLES = int(os.environ.get("FLEXDESK_FUZZ_EXAMPLES", "6"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def _keep_the_connection():
    """Or the end of a request would close it, and the test's transaction with it."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_and_made_without_a_warning(api):
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=StringIO())

    assert "/api/v1/buildings/{site}/readings/" in api.get("/api/v1/schema/").json()["paths"]


@pytest.mark.usefixtures("_keep_the_connection")
def test_no_request_brings_a_server_error_or_an_answer_outside_the_schema(world):
    schema = schemathesis.openapi.from_dict(openapi_document())
    schema.app = get_wsgi_application()
    tokens = {role: issue_token(world.people[role], now=NOW) for role in ("admin", "owner")}

    def check(case, role="admin"):
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {tokens[role]}"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        return response.status_code

    for operation in (result.ok() for result in schema.get_all_operations()):
        place = _real_place(world, operation.path)
        plain = [check(operation.Case(path_parameters=place), role) for role in tokens]
        assert plain[0] == 200 or operation.method.upper() != "GET", operation.label
        if operation.query or operation.body:
            _fuzz(operation, place, check)


def _real_place(world, path):
    """Made-up ids would only ever reach the 404."""
    real = resolve(world.url(resolve(path.format(id=1, site="x")).view_name)).kwargs
    return {"id" if name == "pk" else name: value for name, value in real.items()}


def _fuzz(operation, place, check):
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)))
    def run(case):
        case.path_parameters = dict(place)
        if (
            isinstance(case.body, dict)
            and isinstance(case.body.get("site"), str)
            and case.path != "/api/v1/buildings/"
        ):
            case.body["site"] = "mill-7"
        check(case)

    run()

"""A version 3 server that keeps state, and holds every request against the published OpenAPI file."""

import json
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qs, urlsplit

import jsonschema
import yaml
from jsonschema_path import SchemaPath
from openapi_core import V30RequestValidator
from openapi_core.testing import MockRequest
from werkzeug.datastructures import ImmutableMultiDict

BASE = "/openadr3"
SECRET = "a secret & more"


@cache
def published(folder):
    """Return a validator of requests, and the schemas of report payloads, which only 3.1 publishes."""
    document = yaml.load((folder / "openadr3.yaml").read_text(), yaml.CSafeLoader)
    document["servers"] = [{"url": f"http://server{BASE}"}]
    # The validator warns of each OAuth scheme, and every call accepts a bearer token too.
    for operation in (each for path in document["paths"].values() for each in path.values()):
        if "security" in operation:
            operation["security"] = [
                each for each in operation["security"] if "oAuth2ClientCredentials" not in each
            ]
    payloads = folder.parent / "3.1.0/enumerations/report-payloads.schema.yaml"
    definitions = yaml.load(payloads.read_text(), yaml.CSafeLoader)["definitions"]
    return V30RequestValidator(SchemaPath.from_dict(document)), definitions


class Server:
    def __init__(self, version, folder, tls=None, host="127.0.0.1"):
        self.is_3_1, self.folder = version == "3.1", folder
        self.programmes = {"p1": {"id": "p1", "programName": "Summer peak"}}
        self.events, self.reports, self.granted = {}, {}, []
        self.unlisted = set()  # As if paging had skipped them.
        self.tokens, self.token_seconds, self.token_url = [], 3600, None
        self.requests, self.violations = [], []
        self.interfere = lambda method, path, answer: answer()  # None hangs up.
        self._http = ThreadingHTTPServer((host, 0), _Handler)
        self._http.vtn = self
        if tls:
            self._http.socket = tls.wrap_socket(self._http.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://{host}:{self._http.server_port}{BASE}"
        Thread(target=self._http.serve_forever, args=[0.005], daemon=True).start()

    def close(self):
        self._http.shutdown()
        self._http.server_close()

    def put(self, event, key="e1"):
        self.events[key] = {"id": key, "programID": "p1", "objectType": "EVENT"} | event

    def count(self, method, path):
        return self.requests.count((method, path))

    def handle(self, method, address, headers, body):
        path, query = urlsplit(address).path.removeprefix(BASE), parse_qs(urlsplit(address).query)
        self.requests.append((method, path))
        if faults := self.faults_of(method, path, query, headers, body):
            self.violations += faults
            return 400, {"title": "Bad Request"}
        return self.interfere(method, path, lambda: self._answer(method, path, query, headers, body))

    def faults_of(self, method, path, query, headers, body):
        validator, payloads = published(self.folder)
        request = MockRequest(
            "http://server",
            method,
            BASE + path,
            args=ImmutableMultiDict(query),
            headers=dict(headers),
            data=body or None,
            content_type=headers.get("Content-Type", ""),
        )
        faults = [f"{method} {path}: {each} {each.__cause__}" for each in validator.iter_errors(request)]
        operation = validator._find_path(request).operation if not faults else None
        if operation is not None:  # The validator lets through what the file does not mention.
            named = (
                {each["name"] for each in operation / "parameters"} if "parameters" in operation else set()
            )
            faults += [f"{path} has no parameter {name}" for name in query.keys() - named]
        if not faults and path.startswith("/reports") and body:
            report = json.loads(body)
            faults += ["3.1 has no programID in a report"] * (self.is_3_1 and "programID" in report)
            for interval in (each for resource in report["resources"] for each in resource["intervals"]):
                for payload in interval["payloads"]:
                    schema = jsonschema.Draft7Validator(payloads[payload["type"]])
                    faults += [each.message for each in schema.iter_errors(payload["values"])]
        return faults

    def _answer(self, method, path, query, headers, body):
        if path == "/auth/server":
            return 200, {"tokenURL": self.token_url or f"{self.url}/auth/token"}
        if path == "/auth/token":
            return self._grant(parse_qs(body.decode()))
        if headers.get("Authorization", "").removeprefix("Bearer ") not in self.tokens:
            return 401 if self.is_3_1 else 403, {"title": "No such token"}
        kind, _, key = path[1:].partition("/")
        if method != "GET":
            key = key or f"r{len(self.reports) + 1}"
            self.reports[key] = json.loads(body) | {"id": key}
            return 201 if method == "POST" else 200, self.reports[key]
        if key:
            return (200, self.events[key]) if key in self.events else (404, {"title": "Not Found"})
        skip, limit = int(query["skip"][0]), int(query["limit"][0])
        return 200, self._listed(kind, query)[skip : skip + limit]

    def _grant(self, form):
        if self.token_url:
            return 501, {"title": "Not Implemented"}
        if form["client_secret"] != [SECRET]:
            return 400, {"error": "invalid_client", "error_description": f"Not {form['client_secret'][0]}"}
        self.tokens.append(f"token-{len(self.requests)}")
        return 200, {
            "access_token": self.tokens[-1],
            "token_type": "Bearer",
            "expires_in": self.token_seconds,
        }

    def _listed(self, kind, query):
        if kind in ("vens", "resources"):
            return [{"id": kind, "targets": self.granted[:1] if kind == "vens" else self.granted[1:]}]
        if kind == "reports":
            return [each for each in self.reports.values() if [each["eventID"]] == query["eventID"]]
        found = (self.events if kind == "events" else self.programmes).values()
        asked = set(query.get("targets", [])) & set(self.granted)
        return [
            each
            for each in found
            if each.get("id") not in self.unlisted
            and (not self.is_3_1 or not each.get("targets") or asked & set(each["targets"]))
        ]


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if answer := self.server.vtn.handle(self.command, self.path, self.headers, body):
            status, content, *headers = answer
            content = content if isinstance(content, bytes) else json.dumps(content).encode()
            self.send_response(status)
            for name, value in [
                ("Content-Type", "application/json"),
                ("Content-Length", len(content)),
                *headers,
            ]:
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = respond

    def log_message(self, *_):
        pass

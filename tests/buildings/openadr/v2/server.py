"""`openleadr`'s own server on loopback. It checks every message against the 2.0b schema."""

import asyncio
from collections import defaultdict, deque
from contextlib import contextmanager
from datetime import timedelta
from threading import Thread
from unittest.mock import patch

from aiohttp import web
from openleadr import OpenADRServer, objects
from openleadr.messaging import create_message, parse_message
from openleadr.service import VTNService

from tests.buildings.events.portfolio import START
from tests.factories import HOUR

VEN_ID, MARKET = "ven-1", "https://grid.example/summer"


class Vtn:
    def __init__(self, host, **options):
        quiet = {"show_fingerprint": False, "requested_poll_freq": timedelta(seconds=1)}
        self.real = OpenADRServer("GRID", http_host=host, http_port=0, **quiet | options)
        self.real.add_handler("on_create_party_registration", self._register)
        self.real.add_handler("on_register_report", self._choose_reports)
        self.real.app.middlewares.append(self._listen)
        self.admits = True
        self.wanted = ()  # The ends of the ids of the points that it asks for, each quarter of an hour.
        self.values = defaultdict(list)  # By those ends.
        self.heard = []
        self.instead = defaultdict(deque)  # By kind of message: replies to give in place of its own.

    def add_event(self, *levels, start=START, length=HOUR, name="SIMPLE", kind="level", **options):
        intervals = [objects.Interval(start + n * length, length, level) for n, level in enumerate(levels)]
        options = {"event_id": "e1", "market_context": MARKET} | options
        self.real.add_event(VEN_ID, name, kind, intervals, lambda ven_id, event_id, opt_type: None, **options)
        return self.real.events[VEN_ID][-1]

    def publish(self, event, step=1):
        event.event_descriptor.modification_number += step
        self.real.events_updated[VEN_ID] = True

    def answer_next(self, kind, reply_kind, **content):
        text = create_message(reply_kind, ven_id=VEN_ID, vtn_id="GRID", **{"request_id": "r1"} | content)
        self.instead[kind].append(web.Response(text=text))

    def got(self, kind):
        return [content for each, content in self.heard if each == kind]

    @property
    def answers(self):
        responses = (each for message in self.got("oadrCreatedEvent") for each in message["event_responses"])
        return [(each["event_id"], each["modification_number"], each["opt_type"]) for each in responses]

    def _register(self, _):
        return self.admits and (VEN_ID, "registration-1")

    def _choose_reports(self, report):
        ids = [each["r_id"] for each in report["report_descriptions"]]
        quarter = timedelta(minutes=15)
        return [(r, self.values[end].extend, quarter) for end in self.wanted for r in ids if r.endswith(end)]

    @web.middleware
    async def _listen(self, request, handler):
        kind, content = parse_message(await request.read())
        self.heard.append((kind, content))
        return self.instead[kind].popleft() if self.instead[kind] else await handler(request)


@contextmanager
def running_vtn(host="127.0.0.1", **options):
    loop = asyncio.new_event_loop()
    thread = Thread(target=loop.run_forever, daemon=True)
    thread.start()
    # The library keeps these on a class, where they would outlive the server.
    kept = {"_create_message": None} | ({"ven_lookup": None} if "ven_lookup" in options else {})
    with patch.multiple(VTNService, create=True, **kept):
        vtn = Vtn(host, **options)
        asyncio.run_coroutine_threadsafe(vtn.real.run(), loop).result()
        scheme, port = "https" if vtn.real.ssl_context else "http", vtn.real.app_runner.addresses[0][1]
        vtn.url = f"{scheme}://{host}:{port}/OpenADR2/Simple/2.0b"
        try:
            yield vtn
        finally:
            asyncio.run_coroutine_threadsafe(vtn.real.stop(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

"""The web server's process. Its argument is the descriptor of a socket that is already listening."""

import gc
import logging
import signal
import socket
import sys
from importlib import import_module

import waitress
from django.conf import settings

from portal.wsgi import application

THREADS = 4


def main() -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns whenever a request has to wait.
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Then waitress lets running requests end.
    import_module(settings.ROOT_URLCONF)
    gc.freeze()  # Or each full collection walks through every module, and holds up all requests.
    waitress.serve(
        application,
        sockets=[socket.socket(fileno=int(sys.argv[1]))],
        threads=THREADS,
        ident="Flexdesk",
        # Above Django's limit, whose refusal explains itself.
        max_request_body_size=10 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE,
        clear_untrusted_proxy_headers=not settings.PROXIES,  # `proxy_middleware` judges them.
        _quiet=True,
    )


if __name__ == "__main__":
    main()

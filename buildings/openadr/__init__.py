"""The OpenADR client (VEN): events and prices in, answers and reports out.

Each version has a module `client`, in `v2` or `v3`, with two functions:

- `serve(connection, stop)` talks to the server until the `threading.Event` is set. `running` gives it a thread
  while this process holds the connection's lease, and sets `stop` when the lease is lost or the settings change.
  If it raises or returns, it is started again after a pause. The text of a `CallFailed` is shown.
- `try_connection(connection, now)` returns a sentence on what it found, or raises `CallFailed`. It takes no event.

Clients use `contact` (heard, failed, log, discovery), `receiving` and `following` (events in),
`ReceivedEvent.opts_in`, `figures` (for reports) and `tls`. Pages use `connections`.
"""

from django.dispatch import Signal

# Sent inside the transaction, with `event` and `now`, after any change to it or to who takes part.
# `call_ids`, unless it is None, names the only calls that changed. Keep to them with `CallQuerySet.touched`,
# or a thousand answers will each do a thousand calls' work.
event_changed = Signal()

from django.dispatch import Signal

# Sent inside the transaction, with `event` and `now`, after any change to it or to who takes part.
event_changed = Signal()

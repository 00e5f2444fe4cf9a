from django.dispatch import Signal

statement_finalised = Signal()  # Sent inside the transaction, with `statement` and `now`.

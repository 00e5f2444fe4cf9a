from django.dispatch import Signal

replayed = Signal()  # With `now`, while the replayed days still have their scenarios.

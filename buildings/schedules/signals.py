from django.dispatch import Signal

replayed = Signal()  # With `now`, while the replayed days still have their scenarios.
resource_advised = Signal()  # With `building` and `now`: one of its resources needs the advised shed.

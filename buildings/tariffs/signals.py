from django.dispatch import Signal

tariff_changed = Signal()  # For each building whose prices may have changed, with `building` and `now`.

from django.dispatch import Signal

# Readings of controls or zones were stored or taken back. Sent inside that transaction, with `building`,
# `since` (the earliest change) and `now`.
plant_readings_stored = Signal()
# Controls, zones or comfort settings changed. With `building` and `now`.
plant_changed = Signal()

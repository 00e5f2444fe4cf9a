"""Time grids, calendars and cleaning."""

"""Flexible load where no sub-meter measures it, estimated from total load and temperature."""

"""The heating and cooling part of total load, estimated from temperature where no sub-meter measures it."""

"""Exact methods. The time-indexed method has a package of its own, `time_indexed`."""

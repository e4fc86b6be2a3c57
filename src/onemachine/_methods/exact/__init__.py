"""Exact methods, but for the time-indexed one."""

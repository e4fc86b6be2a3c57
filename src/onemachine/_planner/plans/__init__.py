"""Saving plans, and reading them back. A *plan* is a schedule that was saved in a file."""

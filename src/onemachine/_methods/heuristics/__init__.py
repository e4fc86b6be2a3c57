"""Dispatch rules and local searches. They find good orders, but give no lower bound."""

"""Dispatch rules and local searches. They prove nothing."""

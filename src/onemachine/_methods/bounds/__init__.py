"""Relaxations: easier problems whose optimum is a lower bound, and whose solution suggests an order."""

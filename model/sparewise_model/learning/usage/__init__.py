"""Demand learned from what was drawn from the store, period by period."""

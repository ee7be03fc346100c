"""Searches that tighten the bound without a MILP."""

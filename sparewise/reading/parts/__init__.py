"""A parts list: its lives, its stocks, and what matters."""

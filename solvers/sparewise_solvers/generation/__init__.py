"""Options that are too many to list, and are generated at prices."""

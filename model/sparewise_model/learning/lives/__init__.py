"""From the lives of single units to a fitted life, and to how sure one can be of it."""

"""Which rows of a parts table are parts, and how they stand to one another."""

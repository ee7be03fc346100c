"""A piece of work, on disk and in memory. Nothing here draws."""

"""A package, so that it can be copied out and run against an installed wheel."""

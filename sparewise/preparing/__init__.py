"""From parts lists and settings to a case: a checked fleet with its demand tables."""

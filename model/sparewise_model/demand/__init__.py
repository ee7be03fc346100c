"""The distribution of X, the number of replacements that a mission demands of each part."""

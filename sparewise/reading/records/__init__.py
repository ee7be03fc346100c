"""Records of the past: usage, failures and the lives of single units."""

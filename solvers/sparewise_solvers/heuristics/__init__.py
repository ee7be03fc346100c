"""Good plans, found quickly and with no proof."""

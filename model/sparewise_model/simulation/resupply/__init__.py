"""A simulation of continuous supply, event by event. It checks `demand`, so uses none of it."""

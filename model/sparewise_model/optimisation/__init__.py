"""From tables and requirements to options, limits and the Pyomo model."""

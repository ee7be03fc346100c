"""The Lagrangian relaxation: prices on the limits, and what they tell."""

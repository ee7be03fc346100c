"""Monte Carlo checks of the figures. They use none of the tables."""

"""The mathematics: lifetimes, demand, options and limits, evaluation and simulation."""

"""An allowance that the user already has."""

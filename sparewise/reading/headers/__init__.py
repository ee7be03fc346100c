"""Which header holds which column, and what is doubtful about that."""

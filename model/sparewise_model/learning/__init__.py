"""What records tell of demand: the lives of units, usage by period, and totals."""

"""What was drawn from stock, by period: wide sheets and ledgers."""

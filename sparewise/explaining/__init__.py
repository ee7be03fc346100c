"""A case or an allowance as tables and words: figures, summaries and the causes of "no plan"."""

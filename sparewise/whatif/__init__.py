"""What-if questions, each answered by solving or evaluating variants of a scenario."""

"""Ways to pick one option for each part, each with a bound on what any plan can reach."""

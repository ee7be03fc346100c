"""From a file to a table, and from its cells to numbers and text."""

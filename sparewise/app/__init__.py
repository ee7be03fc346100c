"""The page in the browser. Like a command, it takes choices, calls the public API and renders."""

"""Results as files. Users' text stays text in all of them."""

"""The one vocabulary: the settings, and how people spell columns and units."""

"""The one reading layer: file → cells → table → columns → parts list."""

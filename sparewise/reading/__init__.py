"""The one reading layer: what a sheet of cells means. Cells → table → columns → parts list."""

"""Bytes to cells, and cells and tables to bytes and text. It knows nothing of spares."""

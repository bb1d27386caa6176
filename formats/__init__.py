"""Bytes to typed records and back, one module per file format. No geodesy."""

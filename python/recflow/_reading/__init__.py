"""Reads series from the files that scientists have."""

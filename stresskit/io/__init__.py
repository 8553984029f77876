"""Readers of devices' file formats."""

"""Readers of devices' files and of study folders: `stresskit.read` and `stresskit.read_study`."""

"""Errors, workers, deadlines, Ctrl-C and safe writing. Nothing here knows about shops."""

"""Starts and rounding."""

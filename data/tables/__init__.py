"""Turns files and DataFrames into clean tables. Knows dialects, units and headers, but nothing of shops."""

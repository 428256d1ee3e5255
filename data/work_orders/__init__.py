"""The lots that the plant has run and is running."""

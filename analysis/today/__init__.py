"""The plant as it runs today, and the way from there to a plan."""

"""The demand that is coming: its recent level, the forecast, and what is not worth stocking."""

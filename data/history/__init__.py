"""Order history to daily demand."""

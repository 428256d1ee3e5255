"""The formulations: what each assumes about variance, overtime and stock."""

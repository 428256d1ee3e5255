"""The bill of material: from its table to what each item takes from which stock."""

"""Clean tables to a Shop."""

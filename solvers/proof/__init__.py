"""The lower bound of the paper's formulation."""

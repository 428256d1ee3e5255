"""Any Pyomo model as a nonlinear program in CasADi."""

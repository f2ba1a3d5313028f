"""What every planner shares: the result, the running solve, and the way from Pyomo to HiGHS."""

"""Integer programs: one way to write them for Gurobi and HiGHS, and the rows that models share."""

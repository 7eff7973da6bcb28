"""Equations and stimuli, in plain Python. The solvers compile them."""

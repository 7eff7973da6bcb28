"""Exercises and their checks, and the editions of the notebooks."""

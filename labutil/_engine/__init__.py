"""What makes a run fast: tracing, code generation, lanes and caches. None of it is public.

What it computes is defined by `plain.py`, and the tests hold it to that.
"""

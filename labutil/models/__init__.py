"""Equations and stimuli, in plain Python. The engine compiles them."""

from functools import partial

from labutil.moved import submodule

__getattr__ = partial(submodule, __name__)

"""Figures, tables and live controls."""

from functools import partial

from labutil.moved import submodule

__getattr__ = partial(submodule, __name__)

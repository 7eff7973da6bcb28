"""Methods, and the compiled loops that run them on any model."""

"""The files that students hand in, and whose they are."""

"""The results folder, and what a teacher types into it."""

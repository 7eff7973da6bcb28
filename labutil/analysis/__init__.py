"""What can be learned from equations and from spike times."""

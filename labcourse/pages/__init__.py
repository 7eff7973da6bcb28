"""Reports and feedback, as HTML."""

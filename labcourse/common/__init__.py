"""Tools that know nothing of courses or of any subject. The host package shares them."""

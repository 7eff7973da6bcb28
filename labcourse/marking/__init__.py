"""Running a notebook for its marks."""

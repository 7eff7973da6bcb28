"""Running the course for a class: assignments, grading and reports."""

"""The course's own labs. Each folder of ``notebooks/src`` is a package below this module."""

from labcourse.labs import course_names, notebook_folder

__path__ = [str(notebook_folder() / "src")]

NAMES = course_names()

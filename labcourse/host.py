"""What the package that ships a course says about itself. It sets these when it is imported."""

from pathlib import Path

package = ""  # its name. Each kernel imports it first
labs = ""  # its module whose `__path__` is the folder of the course's own labs
notebooks: Path | None = None  # their worked editions. Their folders are in `src` below it
course_id = "course"  # in nbgrader
usual_imports: dict[str, str] = {}  # by alias: what the cell that opens a lab imports
open_to_answers: tuple[str, ...] = ()  # the only parts of the package that an answer may call
before_building = ""  # code to run before a lab's first cell, when its outputs are to be stored

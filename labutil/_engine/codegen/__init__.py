"""From a model to its expressions, and from those to machine code and LaTeX."""

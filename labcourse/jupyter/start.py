"""Start JupyterLab with the defaults in this folder. A user's own settings still come first.

This is run as a script, so that the server does not import the package and numba.
"""

import os
from pathlib import Path

from jupyterlab.labapp import main

if __name__ == "__main__":
    folders = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).parent)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, folders))
    main()

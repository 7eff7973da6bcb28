import importlib
import os
import sys

os.environ["TQDM_DISABLE"] = "1"  # read when tqdm is imported

NAMES = [
    "interrupt",
    "explorer",
    "diagram",
    "auto",
    "live",
    "sweep",
    "noise",
    "network",
    "population",
    "intervals",
    "verdict",
    "patterns",
    "reading",
    "grading",
    "engine",
    "peers",
    "scale",
    "startup",
]

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"Unknown benchmark {name!r}. Choose from: {', '.join(NAMES)}.")
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {str(module.__doc__).splitlines()[0]}", flush=True)
    module.main()

import importlib
import sys

from labutil.errors import require_known

NAMES = ["network", "interrupt", "explorer", "diagram", "live"]

for name in sys.argv[1:] or NAMES:
    require_known("benchmark", name, NAMES)
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {str(module.__doc__).splitlines()[0]}", flush=True)
    module.main()

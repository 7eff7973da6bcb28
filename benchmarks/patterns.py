"""How often `firing` and `rhythm` are wrong, on 300 seeded cases of each kind."""

from benchmarks.timing import report
from tests.patterns import RASTERS, TRAINS, UNSEEN, is_right_pattern, is_right_rhythm

SEEDS = range(1000, 1300)


def main() -> None:
    for kinds, is_right in [(TRAINS, is_right_pattern), (RASTERS, is_right_rhythm)]:
        for kind in kinds:
            wrong = sum(not is_right(kind, seed) for seed in SEEDS)
            name = f"{kind} (unseen)" if kind in UNSEEN else kind
            report(f"{name}, wrong", 100 * wrong / len(SEEDS), " %", most=2)

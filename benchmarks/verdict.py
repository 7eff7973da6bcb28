"""The verdict on chaos and the default estimate, on ten trains of each kind in the battery."""

from collections import Counter

import labutil as lu
from benchmarks.timing import report
from tests.battery import CHAOTIC, HELD_OUT, OTHERS, UNSEEN

SEEDS = range(10)
ALLOWED = 0.15  # the relative error of an estimate that is called reliable


def try_kind(name: str) -> Counter:
    """Print and return the counts of each verdict, and of estimates by flag and accuracy."""
    make, truth = CHAOTIC.get(name) or (OTHERS[name], None)
    counts: Counter = Counter()
    for seed in SEEDS:
        intervals = make(seed)
        found = lu.isi_lyapunov(intervals)
        counts[found.verdict] += 1
        if truth and found.reliable:
            error = abs(found.exponent / truth(intervals) - 1)
            counts["reliable and right" if error <= ALLOWED else "reliable but wrong"] += 1
    print(f"{name}: " + ", ".join(f"{count} {what}" for what, count in counts.items()), flush=True)
    return counts


def main() -> None:
    counts = {name: try_kind(name) for name in [*CHAOTIC, *OTHERS]}

    def percent(what: str, names: set[str]) -> float:
        return 100 * sum(counts[name][what] for name in names) / (len(names) * len(SEEDS))

    held_out = HELD_OUT | set(UNSEEN)
    for part, names in [("tuning kinds", set(counts) - held_out), ("held-out kinds", held_out)]:
        chaotic, others = names & set(CHAOTIC), names & set(OTHERS)
        report(f"{part}, chaotic trains found", percent("chaotic", chaotic), " %", least=95)
        report(f"{part}, others called chaotic", percent("chaotic", others), " %", most=2)
        report(f"{part}, reliable and right", percent("reliable and right", chaotic), " %")
        report(f"{part}, reliable but wrong", percent("reliable but wrong", chaotic), " %", most=0)
    missed = [name for name in CHAOTIC if counts[name]["chaotic"] < len(SEEDS) / 2]
    mistaken = [name for name in OTHERS if counts[name]["chaotic"] > len(SEEDS) / 2]
    report("kinds that are mostly wrong", len(missed + mistaken), most=0)

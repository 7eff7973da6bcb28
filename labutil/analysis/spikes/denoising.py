"""Taking noise out of a deterministic train, by local projection."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from labutil._engine.progress import chunks
from labutil.analysis.spikes.isi_exponent import MIN_INTERVALS, checked_intervals, median_period

NEIGHBOURS = 20


def denoise(intervals: Any) -> np.ndarray:
    """Move each stretch of two cycles onto the plane that best fits its 20 most similar stretches.

    This assumes an attractor that is nearly two-dimensional, and makes any train look more
    deterministic. So take the verdict on chaos from the original intervals.
    """
    intervals = checked_intervals(intervals, MIN_INTERVALS)
    width = int(np.clip(2 * median_period(intervals), 7, 40))
    stretches = sliding_window_view(intervals, width)
    tree = KDTree(stretches)
    taper = np.hanning(width + 2)[1:-1]  # the ends of a stretch are fitted worst
    total = np.zeros(len(intervals))
    for first, last in chunks(len(stretches), first_size=2000, unit="interval"):
        _, similar = tree.query(stretches[first:last], NEIGHBOURS, eps=1)
        cloud = stretches[similar]
        centre = cloud.mean(axis=1, keepdims=True)
        plane = np.linalg.svd(cloud - centre, full_matrices=False).Vh[:, :2]
        offset = stretches[first:last, None] - centre
        fitted = (centre + offset @ plane.transpose(0, 2, 1) @ plane)[:, 0]
        for k, weight in enumerate(taper):
            total[first + k : last + k] += weight * fitted[:, k]
    smooth = total / np.convolve(np.ones(len(stretches)), taper)
    return np.where(smooth > 0, smooth, intervals)

"""The range of ranks that an object's true score may have.

As in Mogstad, Romano, Shaikh and Wilhelm (2024), the range runs from one plus the rivals that are clearly ahead,
to the last rank less the rivals that are clearly behind. Their threshold guards against a mistake about any single
rival, which makes ranges several times wider than a rank needs: mistakes about different rivals mostly cancel.
So the threshold here follows how much the close rivals' errors move together. It is the full 1.96 standard errors
for one rival, or for a cluster that moves as one, and less for many rivals that err independently.
"""

import numpy as np

from prefrank.arrays import Floats, Ints
from prefrank.ranking.uncertainty.covariance import Covariance
from prefrank.ranking.uncertainty.margins import Z_95

# Noisy scores are spread too widely, so independent errors do not cancel in full. docs/method.md has the coverage.
NEVER_CANCELS = 0.2
_PAIRS_AT_ONCE = 2**21


def rank_ranges(scores: Floats, shared: Covariance, own: Floats) -> tuple[Ints, Ints]:
    """The errors have the covariance `shared`, and each has the independent variance `own` besides."""
    count, variance = len(scores), shared.variance + own
    best, worst = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    step = max(1, _PAIRS_AT_ONCE // count)
    for first in range(0, count, step):
        rows = slice(first, first + step)
        itself = np.arange(count)[rows] - first, np.arange(count)[rows]
        error = np.sqrt((variance[rows, None] + variance - 2 * shared.rows(rows)).clip(min=1e-30))
        lead = (scores - scores[rows, None]) / error
        close = np.abs(lead) < Z_95
        close[itself] = False
        # These weights average the close rivals' leads, whose variance is then their mean correlation.
        weights = close / error / np.maximum(close.sum(axis=1, keepdims=True), 1)
        weights[itself] = -weights.sum(axis=1)
        together = (shared.variance_of(weights) + weights**2 @ own).clip(0, 1)
        threshold = Z_95 * np.sqrt(together + NEVER_CANCELS * (1 - together))[:, None]
        best[rows], worst[rows] = 1 + (lead > threshold).sum(axis=1), count - (lead < -threshold).sum(axis=1)
    return best, worst

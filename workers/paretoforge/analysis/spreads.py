"""What a tolerance analysis says of one quantity's samples."""

import numpy as np

from paretoforge.analysis.documents import Histogram, Spread
from paretoforge.support.arrays import Floats

_N_BINS = 30
#: A histogram's range leaves out this share at each end, so that one wild sample does not flatten it.
_OUTLYING = 0.0005
#: A range this small, beside the values, is only rounding.
_ROUNDING = 1e-12


def spread_of(samples: Floats, nominal: float, fit: float | None) -> Spread:
    spread: Spread = {
        "nominal": nominal,
        "mean": None,
        "sd": None,
        "p05": None,
        "p95": None,
        "histogram": None,
        "fit": fit,
    }
    samples = samples[np.isfinite(samples)]
    if not len(samples):
        return spread
    # Offsets from one sample keep a constant exact, and scaling them keeps their squares finite.
    offsets = samples - samples[0]
    unit = np.abs(offsets).max() or 1.0
    spread["mean"] = float(samples[0] + unit * (offsets / unit).mean())
    spread["sd"] = float(unit * (offsets / unit).std())
    low, spread["p05"], spread["p95"], high = np.quantile(
        samples, [_OUTLYING, 0.05, 0.95, 1 - _OUTLYING]
    ).tolist()
    spread["histogram"] = _histogram(samples, low, high)
    return spread


def _histogram(samples: Floats, low: float, high: float) -> Histogram:
    """A constant has one bin of no width."""
    if not _ROUNDING * max(abs(low), abs(high), 1e-290) < high - low < np.inf:
        return {"edges": [low, high], "counts": [len(samples)]}
    counts, edges = np.histogram(samples.clip(low, high), _N_BINS, (low, high))
    return {"edges": edges.tolist(), "counts": counts.tolist()}

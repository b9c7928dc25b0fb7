"""examples/few-clusters.ts in NumPy. Everything comes from each cluster's sums, for all bootstrap draws at once."""
from argparse import Namespace

import numpy as np

from batches import Array, Figures, Outcomes, Z95, main, row_dots

SIZE, DRAWS = 30, 399


def p_value(t: Array, drawn: Array) -> Array:
    t = t[:, None]
    tails = np.minimum(np.count_nonzero(drawn >= t - 1e-9, 1), np.count_nonzero(drawn <= t + 1e-9, 1))
    return np.asarray(2 * (tails + 1) / (DRAWS + 1))


def replicate(p: Namespace, rng: np.random.Generator, size: int) -> Outcomes:
    G, n = p.G, p.G * SIZE
    factor = G / (G - 1) * (n - 1) / (n - 2)
    x = rng.standard_normal((size, G, 1)) + rng.standard_normal((size, G, SIZE))
    y = x + rng.standard_normal((size, G, 1)) + rng.standard_normal((size, G, SIZE))
    x -= x.mean((1, 2), keepdims=True)
    y -= y.mean((1, 2), keepdims=True)
    sx, sy, sxx, sxy = x.sum(2), y.sum(2), row_dots(x, x), row_dots(x, y)
    spread = sxx.sum(1, keepdims=True)
    b = sxy.sum(1, keepdims=True) / spread
    # Each cluster's sums of the residuals e, and of x e.
    se, sxe = sy - b * sx, sxy - b * sxx
    gap, xx = b[:, 0] - 1, spread[:, 0]
    t = gap * xx / np.sqrt(factor * row_dots(sxe, sxe))
    classical = (row_dots(y, y).sum(1) / xx - b[:, 0] ** 2) / (n - 2)
    left_out = (-sxe - sx * se / (n - SIZE)) / (spread - sxx - sx**2 / (n - SIZE))

    picks = rng.integers(G, size=(size * DRAWS, G)) + G * np.arange(size * DRAWS)[:, None]
    counts = np.bincount(picks.ravel(), minlength=picks.size).reshape(size, DRAWS, G).astype(float)
    table = np.stack([np.full_like(sx, SIZE), sx, se, sxx, sxe], 1)
    _, tx, te, txx, txe = (table @ counts.transpose(0, 2, 1)).transpose(1, 0, 2)
    mean_x = tx / n
    numerator = txe - mean_x * te
    slope = numerator / (txx - mean_x * tx)
    constant = te / n - slope * mean_x
    scores = np.stack([mean_x * constant, mean_x * slope - constant, -mean_x, -slope, np.ones_like(tx)], 2) @ table
    pairs = numerator / np.sqrt(factor * row_dots(scores * counts, scores))

    # Under the null the residuals are y - x. A draw's scores are linear in its signs.
    sr, sxr = sy - sx, sxy - sxx
    signs = rng.integers(2, size=(size, DRAWS, G), dtype=bool) * 2.0 - 1
    sums = signs @ np.stack([sr, sxr], 2)
    scores = signs * sxr[:, None] - sums @ np.stack([sx / n, sxx / spread], 1)
    wild = sums[:, :, 1] / np.sqrt(factor * row_dots(scores, scores))
    return {
        "iid": abs(gap) > Z95 * np.sqrt(classical),
        "cluster": abs(t) > Z95,
        "cr3": abs(gap) > Z95 * np.sqrt((G - 1) / G * row_dots(left_out, left_out)),
        "pairs-t": p_value(t, pairs) <= 0.05,
        "wild-t": p_value(t, wild) <= 0.05,
    }


def summarise(rejections: Outcomes) -> Figures:
    return {f"{method} rejection": rejected.mean() for method, rejected in rejections.items()}


if __name__ == "__main__":
    main(replicate, summarise, G=10, batch=8)

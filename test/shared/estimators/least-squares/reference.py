"""Writes reference.json: hard least squares problems, in the style of NIST's, solved in rational arithmetic.

Usage: python3 reference.py > reference.json
"""
import json
import random
from fractions import Fraction
from math import sqrt


def cross(a, b):
    return [[sum(p * q for p, q in zip(u, v)) for v in b] for u in a]


def inverse(a):
    n = len(a)
    rows = [list(row) + [Fraction(i == j) for j in range(n)] for i, row in enumerate(a)]
    for i in range(n):
        rows[i] = [v / rows[i][i] for v in rows[i]]
        for k in set(range(n)) - {i}:
            rows[k] = [v - rows[k][i] * w for v, w in zip(rows[k], rows[i])]
    return [row[n:] for row in rows]


def regress(y, x):
    bread = inverse(cross(x, x))
    return [row[0] for row in cross(bread, cross([y], x))], bread


def combine(x, weights):
    return [sum(w * v for w, v in zip(weights, row)) for row in zip(*x)]


def problem(y, x, z=None):
    """x and z are lists of columns."""
    given = {"y": y, "x": x, "z": z}
    [y], x, z = ([[Fraction(v) for v in column] for column in m] for m in ([y], x, z or []))
    fitted = [combine(z, regress(column, z)[0]) for column in x] if z else x
    estimate, bread = regress(y, fitted)
    variance = sum((a - b) ** 2 for a, b in zip(y, combine(x, estimate))) / (len(y) - len(x))
    se = [sqrt(variance * bread[j][j]) for j in range(len(x))]
    return {**given, "estimate": [float(b) for b in estimate], "se": se}


def powers(t, degree):
    return [[v**p for v in t] for p in range(degree + 1)]


def noise(n):
    return [round(random.gauss(0, 1), 2) for _ in range(n)]


random.seed(1)
years = list(range(1900, 2021, 4))
n = len(years)
u, v, w, e = noise(n), noise(n), noise(n), noise(n)
endogenous = [a + b + c for a, b, c in zip(u, v, e)]
problems = {
    "ordinary": problem(e, [[1] * n, u, v]),
    "a square in four years": problem(noise(20), powers([2017 + i // 5 for i in range(20)], 2)),
    "a cubic in years": problem(e, powers(years, 3)),
    "a quintic that nearly fits": problem(
        [sum(t**p for p in range(6)) + e[t] for t in range(21)], powers(range(21), 5)
    ),
    "nearly equal regressors": problem(e, [[1] * n, u, [a + 1e-6 * b for a, b in zip(u, v)]]),
    "a high level of y": problem([1e8 + a for a in e], [[1] * n, [10 + a for a in u]]),
    "a high level of x": problem(e, [[1] * n, [1e6 + a for a in u]]),
    "unlike scales": problem(e, [[1] * n, [1e-30 * a for a in u], [1e30 * a for a in v]]),
    "ordinary instruments": problem(e, [[1] * n, endogenous], [[1] * n, u, v, w]),
    "instruments beside a cubic": problem(e, powers(years, 3) + [endogenous], powers(years, 3) + [u, v]),
    "instruments at a high level": problem(e, [[1] * n, endogenous], [[1] * n, [1e6 + a for a in u], v]),
}
print(json.dumps(problems))

"""The logarithm and the division polynomials against PARI's, on seeded random input."""

import random
from fractions import Fraction

from shadowline import Primitive
from support import EFFORT, GP, output

PRIMES = [3, 5, 7, 31, 1009, 65537, 4294967291]
BACKENDS = ["auto", "portable"]


def pari(lines: list[str]) -> list[list[int]]:
    printed = output(*GP, given="".join(f'print(strjoin({line}, " "))\n' for line in lines))
    return [[int(n, 16) for n in line.split()] for line in printed.splitlines()]


def residues(function: str, arguments: list[int]) -> str:
    """Python limits the length of decimal numbers, so these go in hexadecimal."""
    return f'[strprintf("%x", {function}) | a <- [{",".join(map(hex, arguments))}]]'


def test_logarithms() -> None:
    rng, lines, found = random.Random(1), [], []
    cases = [(rng.choice(PRIMES), round(2 ** rng.uniform(0, 8))) for _ in range(150 * EFFORT)]
    for p, n in [*cases, (3, 2000), (5, 4000)]:
        units = [p * rng.randrange(p ** (n - 1)) + rng.randrange(1, p) for _ in range(9)]
        units += [1, p**n - 1, 1 + p ** (n // 2 + 1)]
        lines.append(residues(f"lift(log(a + O({p}^{n})))", units))
        found.append(Primitive.log(p, n)(units, backend=rng.choice(BACKENDS)))
    assert found == pari(lines)


def test_division_polynomials() -> None:
    rng, lines, found = random.Random(2), [], []
    for case in range(150 * EFFORT):
        p, n, m = rng.choice(PRIMES), round(2 ** rng.uniform(0, 8)), 1 + case % 25
        # Not minimal, sometimes not at p, and with denominators.
        u = Fraction(*rng.choice([(1, 1), (1, 1), (p, 1), (1, 2)]))
        a = [Fraction(rng.randint(-999, 999)) * u**weight for weight in (1, 2, 3, 4, 6)]
        xs = [rng.randrange(p**n) for _ in range(9)] + [0, p**n - 1]
        polynomial = f"f = elldivpol(ellinit([{','.join(map(str, a))}]), {m})"
        values = residues(f"lift(Mod(1, {p}^{n}) * subst(f, 'x, Mod(a, {p}^{n})))", xs)
        lines.append(f"(() -> {polynomial}; {values})()")
        found.append(Primitive.division_polynomial(a, m, p, n)(xs, backend=rng.choice(BACKENDS)))
    assert found == pari(lines)

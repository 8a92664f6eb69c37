"""A batch through Python against the same batch through Rust, in turns, on one thread."""

import os
import random
import subprocess
import sys
import tempfile
import time
from array import array
from collections.abc import Callable
from functools import partial

from shadowline import Primitive

ROUNDS = 21
# The primitive, as the Rust side names it; digits; items.
CASES = [
    ("log", 50, 1000),
    ("log", 50, 10_000),
    ("log", 50, 100_000),
    ("log", 1000, 1000),
    ("sigma", 50, 100_000),
    ("101", 50, 100_000),
]


def make(name: str, digits: int) -> Primitive:
    if name == "log":
        return Primitive.log(5, digits)
    if name == "sigma":
        return Primitive.sigma("389.a1", 5, digits)
    return Primitive.division_polynomial("389.a1", int(name), 5, digits)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(program: str, name: str, digits: int, count: int) -> None:
    primitive, draw = make(name, digits), random.Random(1).randrange
    numbers = [5 * draw(5 ** (digits - 1)) + (name != "sigma") for _ in range(count)]
    packed = b"".join(n.to_bytes(8 * primitive.limbs, sys.byteorder) for n in numbers)
    arguments, values = array("Q", packed), array("Q", bytes(len(packed)))
    rust, python = [], []
    with tempfile.NamedTemporaryFile() as file:
        file.write(packed)
        file.flush()
        command, pipe = [program, name, str(digits), file.name], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as peer:
            assert peer.stdin and peer.stdout
            for _ in range(ROUNDS):
                print(file=peer.stdin, flush=True)
                taken, checksum = peer.stdout.readline().split()
                rust.append(float(taken))
                python.append(seconds(partial(primitive.run, arguments, values, threads=1)))
    if sum(values) % 2**64 != int(checksum):
        sys.exit(f"{name}: Python and Rust disagree")
    lists = min(seconds(partial(primitive, numbers, threads=1)) for _ in range(3))
    label = f"f_{name}" if name.isdigit() else name
    times = "".join(f"{1e9 * taken / count:11.0f}" for taken in (min(rust), min(python)))
    ratios = f"{min(python) / min(rust):8.2f}{lists / min(rust):17.1f}"
    print(f"{label:6}{digits:7}{count:8}{times}{ratios}")


if __name__ == "__main__":
    # The two sides take turns on one core, so that a busy neighbour slows both alike.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"389.a1, p = 5, ns an item, best of {ROUNDS}. The target for the ratio is 1.20 at most.")
    print("       digits   items       Rust     Python   ratio  from int lists")
    for case in CASES:
        compare(sys.argv[1], *case)

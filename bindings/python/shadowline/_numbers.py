"""p-adic numbers for plain Python, and decimal text of any length."""

from dataclasses import dataclass
from fractions import Fraction

# Python may be set to refuse conversions of more than 640 digits.
SAFE_DIGITS = 600


def read_integer(text: str) -> int:
    if len(text) <= SAFE_DIGITS:
        return int(text)
    if text.startswith("-"):
        return -read_integer(text[1:])
    half = len(text) // 2
    scale: int = 10**half
    return read_integer(text[:-half]) * scale + read_integer(text[-half:])


def write_integer(n: int) -> str:
    if n.bit_length() <= 3 * SAFE_DIGITS:
        return str(n)
    if n < 0:
        return "-" + write_integer(-n)
    half = n.bit_length() * 3 // 20
    high, low = divmod(n, 10**half)
    return write_integer(high) + write_integer(low).zfill(half)


def read_fraction(text: str) -> Fraction:
    return Fraction(*map(read_integer, text.split("/")))


def expansion(n: int, p: int, count: int) -> list[int]:
    """The `count` digits of n, lowest first."""
    if count <= 1:
        return [n] * count
    high, low = divmod(n, p ** (count // 2))
    return expansion(low, p, count // 2) + expansion(high, p, count - count // 2)


@dataclass(frozen=True, slots=True, repr=False)
class Padic:
    """unit·p^valuation + O(p^precision). Zero has unit 0, and valuation equal to its precision."""

    p: int
    valuation: int
    unit: int
    precision: int

    def lift(self) -> Fraction:
        """The rational number unit·p^valuation."""
        return self.unit * Fraction(self.p) ** self.valuation

    def __repr__(self) -> str:
        """As gp and Sage print it."""

        def power(exponent: int) -> str:
            return str(self.p) if exponent == 1 else f"{self.p}^{exponent}"

        def term(digit: int, exponent: int) -> str:
            if exponent == 0:
                return str(digit)
            return power(exponent) if digit == 1 else f"{digit}*{power(exponent)}"

        digits = expansion(self.unit, self.p, self.precision - self.valuation)
        terms = [term(digit, k) for k, digit in enumerate(digits, self.valuation) if digit]
        return " + ".join([*terms, f"O({power(self.precision)})"])

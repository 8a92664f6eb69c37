//! Positive definite binary quadratic forms with small coefficients.

use crate::arith::{extended_gcd, kronecker, sqrt_mod};
use crate::limits::MAX_DISCRIMINANT;

/// Below this |D|, trial division counts the forms sooner than square roots do.
const DIVIDED_BELOW: u64 = 20_000;

/// The form a·u² + b·u·v + c·v². It stands for the ideal [a, (b + √D)/2].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Form<T = i128> {
    pub a: T,
    pub b: T,
    pub c: T,
}

/// The class number of the discriminant −`size`, for a `size` below [`DIVIDED_BELOW`].
fn count_by_division(size: u32) -> u64 {
    // Let a = 2^k·m with m odd. It divides an n below 2^16 just if the low k bits of n are zero, and n/m modulo 2^16
    // is at most (2^16 − 1)/m. These are a, 2^k − 1, 1/m and that bound, for sixteen a at a time.
    const GROUPS: usize = (DIVIDED_BELOW as usize / 3).isqrt() / 16 + 1;
    static TESTS: [[[u16; 16]; 4]; GROUPS] = {
        let (mut table, mut a) = ([[[0; _]; _]; _], 1);
        while a < 16 * GROUPS {
            let (group, i, odd) = (&mut table[a / 16], a % 16, (a >> a.trailing_zeros()) as u16);
            (group[0][i], group[1][i]) = (a as u16, (1 << a.trailing_zeros()) - 1);
            (group[2][i], group[3][i]) = (odd.wrapping_pow((1 << 15) - 1), u16::MAX / odd);
            a += 1;
        }
        table
    };
    let (size, mut count) = (size as u16, 0);
    let (mut last, greatest) = ((size / 4).isqrt(), (size / 3).isqrt());
    for b in (size % 2..=greatest).step_by(2) {
        // The reduced forms (a, ±b, c) have a·c = n, and b ≤ a ≤ last = ⌊√n⌋. That grows by less than one.
        let n = (b * b + size) / 4;
        last += u16::from((last + 1).pow(2) <= n);
        let (mut divisors, first) = ([0u16; 16], b.max(1));
        for [a, low, inverse, most] in &TESTS[usize::from(b / 16)..=usize::from(greatest / 16)] {
            for i in 0..16 {
                let divides = (n & low[i] == 0) & (n.wrapping_mul(inverse[i]) <= most[i]);
                divisors[i] += u16::from(divides & (first <= a[i]) & (a[i] <= last));
            }
        }
        let divisors: u16 = divisors.iter().sum();
        // Only one sign counts where b = 0, b = a or a = c.
        let single = u16::from(n % first == 0) + u16::from((last * last == n) & (last > b));
        count += if b == 0 { divisors } else { 2 * divisors - single };
    }
    count.into()
}

/// Calls `visit` with (a, b, c) for each reduced form with b ≥ 0, and says if (a, −b, c) is too.
///
/// The b are the roots of D modulo 4a. They lie above those for a over its least prime.
fn visit_reduced(discriminant: i64, mut visit: impl FnMut([u64; 3], bool)) {
    let (size, last) =
        (discriminant.unsigned_abs(), (discriminant.unsigned_abs() / 3).isqrt() as usize);
    let mut least_prime: Vec<usize> = (0..=last).collect();
    for p in (2..=last.isqrt()).rev() {
        least_prime[p * p..].iter_mut().step_by(p).for_each(|entry| *entry = p);
    }
    // The b below 2a are `roots[ends[a − 1]..ends[a]]`.
    let (mut roots, mut ends) = (vec![size % 2], vec![0, 1]);
    for (index, &p) in least_prime.iter().enumerate().skip(2) {
        let (a, rest) = (index as u64, index / p);
        if rest > 1 || p == 2 {
            for i in ends[rest - 1]..ends[rest] {
                let lifts = (roots[i]..2 * a).step_by(2 * rest);
                roots.extend(lifts.filter(|b| (b * b + size).is_multiple_of(4 * a)));
            }
        } else if kronecker(discriminant, a) >= 0 {
            let root = sqrt_mod(discriminant.rem_euclid(a as i64) as u64, a);
            let b = if root % 2 == size % 2 { root } else { root + a };
            roots.extend([b].into_iter().chain((root != 0).then(|| 2 * a - b)));
        }
        ends.push(roots.len());
    }
    for (a, range) in (1..).zip(ends.windows(2)) {
        for &b in roots[range[0]..range[1]].iter().filter(|&&b| b <= a) {
            let c = (b * b + size) / (4 * a);
            if c >= a {
                visit([a, b, c], b != 0 && b != a && a != c);
            }
        }
    }
}

/// The class number of a negative fundamental discriminant.
pub(crate) fn class_number(discriminant: i64) -> u64 {
    if discriminant.unsigned_abs() < DIVIDED_BELOW {
        return count_by_division(-discriminant as u32);
    }
    let mut count = 0;
    visit_reduced(discriminant, |_, paired| count += 1 + u64::from(paired));
    count
}

/// One form for each class of a negative fundamental discriminant.
pub(crate) fn reduced_forms(discriminant: i64) -> Vec<Form> {
    let mut forms = Vec::new();
    visit_reduced(discriminant, |coefficients, paired| {
        let [a, b, c] = coefficients.map(i128::from);
        forms.push(Form { a, b, c });
        forms.extend(paired.then_some(Form { a, b: -b, c }));
    });
    forms
}

/// ⌊a/b⌋ for b > 0. Most numbers fit one word, where division is several times faster.
#[inline]
fn floor(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ => a.div_euclid(b),
    }
}

impl Form {
    /// The form of this discriminant that starts with `a` and `b`.
    pub fn new(a: i128, b: i128, discriminant: i64) -> Form {
        Form { a, b, c: floor(b * b - i128::from(discriminant), 4 * a) }
    }

    pub fn value(self, [u, v]: [i128; 2]) -> i128 {
        (self.a * u + self.b * v) * u + self.c * v * v
    }
}

macro_rules! reduction {
    ($number:ty, $floor:expr) => {
        impl Form<$number> {
            /// An equivalent form with |b| ≤ a ≤ c, and the basis in which `self` becomes it. No number on the
            /// way is above four times the largest coefficient.
            pub fn reduced(self) -> (Self, [[$number; 2]; 2]) {
                let Form { mut a, mut b, mut c } = self;
                let (mut first, mut second) = ([1, 0], [0, 1]);
                loop {
                    if b.abs() > a {
                        let k = $floor(a - b, 2 * a);
                        (b, c) = (b + 2 * a * k, c + k * (b + a * k));
                        second = [second[0] + k * first[0], second[1] + k * first[1]];
                    }
                    if a <= c {
                        return (Form { a, b, c }, [first, second]);
                    }
                    (a, b, c) = (c, -b, a);
                    (first, second) = (second, [-first[0], -first[1]]);
                }
            }
        }
    };
}

reduction!(i128, floor);
reduction!(i64, i64::div_euclid);

impl Form<i64> {
    /// The form that starts with `a` and `b`, for |b| ≤ 2a < 2^61.
    pub fn short(a: i64, b: i64, discriminant: i64) -> Form<i64> {
        Form { a, b, c: Form::new(a.into(), b.into(), discriminant).c as i64 }
    }

    /// Whether a reduced ideal is its own conjugate.
    pub fn is_ambiguous(self) -> bool {
        self.b == 0 || self.b.abs() == self.a
    }

    /// The product of two reduced ideals: its rational factor, and the rest. As a and |b| are below √|D|, no
    /// number on the way reaches 4·|D|^1.5.
    pub fn compose(self, other: Form<i64>) -> (i64, Form<i64>) {
        const { assert!(MAX_DISCRIMINANT < 1 << 40) };
        let half_sum = (self.b + other.b) / 2;
        let (partial, _, v) =
            if self.a == other.a { (self.a, 0, 1) } else { extended_gcd(self.a, other.a) };
        let (common, x, w) = if partial == 1 { (1, 1, 0) } else { extended_gcd(partial, half_sum) };
        let [left, right] = [self.a, other.a].map(|a| if common == 1 { a } else { a / common });
        let k = (x * v * (half_sum - other.b) - w * other.c).rem_euclid(left);
        let c = (common * other.c + k * (other.b + right * k)) / left;
        (common, Form { a: left * right, b: other.b + 2 * right * k, c })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::kronecker;
    use crate::quadratic::is_fundamental;

    #[test]
    fn both_ways_count_the_same_forms() {
        for d in (1 - DIVIDED_BELOW as i64..0).filter(|&d| is_fundamental(d)) {
            assert_eq!(class_number(d), reduced_forms(d).len() as u64, "D = {d}");
        }
    }

    #[test]
    fn class_numbers_obey_dirichlets_formula() {
        for d in (-1500..-4).chain(-20_200..-19_900).filter(|&d| is_fundamental(d)) {
            let sum: i64 = (1..-d).map(|n| n * kronecker(d, n as u64)).sum();
            assert_eq!(class_number(d) as i64, sum / d, "D = {d}");
            assert_eq!(reduced_forms(d).len() as i64, sum / d);
        }
    }
}

//! The paper's published values, recomputed from the curve and the basis alone.

use crate::engine::Engine;
use crate::error::Result;
use crate::{Curve, Heights, Padic, QuadraticField, ShadowLines};

/// Tables 1 and 2: p, D and the slope, for 389.a1 in the basis (−1, 1), (0, 0).
const SLOPES: [(u64, i64, &str); 20] = [
    (5, -11, "4 + 2*5 + 5^2 + 3*5^3 + 5^4 + 5^6 + 5^7 + O(5^10)"),
    (5, -19, "1 + 4*5 + 2*5^2 + 2*5^3 + 2*5^5 + 5^6 + 4*5^7 + 3*5^8 + 4*5^9 + O(5^10)"),
    (5, -24, "1 + 5 + 3*5^2 + 3*5^5 + 3*5^6 + 3*5^7 + 2*5^8 + 5^9 + O(5^10)"),
    (5, -59, "4 + 5 + 4*5^2 + 5^3 + 2*5^4 + 2*5^5 + 3*5^7 + 4*5^8 + 2*5^9 + O(5^10)"),
    (5, -79, "2 + 5 + 2*5^2 + 2*5^3 + 4*5^4 + 4*5^5 + 3*5^6 + 3*5^7 + 3*5^8 + 2*5^9 + O(5^10)"),
    (5, -91, "4 + 3*5 + 5^2 + 5^4 + 2*5^5 + 4*5^6 + 5^7 + 2*5^9 + O(5^10)"),
    (
        5,
        -111,
        "5^-2 + 4*5^-1 + 4 + 4*5 + 2*5^2 + 2*5^3 + 4*5^4 + 2*5^5 + 3*5^6 + 5^7 + 2*5^8 + 5^9 + O(5^10)",
    ),
    (
        5,
        -119,
        "4*5^-1 + 2 + 2*5 + 2*5^2 + 4*5^3 + 4*5^4 + 2*5^5 + 5^6 + 4*5^7 + 4*5^8 + 4*5^9 + O(5^10)",
    ),
    (5, -159, "2*5 + 4*5^4 + 4*5^5 + 5^6 + 5^7 + 4*5^8 + 5^9 + O(5^10)"),
    (5, -164, "3 + 2*5 + 4*5^2 + 5^3 + 4*5^4 + 3*5^5 + 3*5^6 + 3*5^8 + 4*5^9 + O(5^10)"),
    (7, -19, "3 + 2*7 + 2*7^2 + 3*7^3 + 7^4 + 7^5 + 4*7^7 + 6*7^9 + O(7^10)"),
    (7, -20, "1 + 5*7 + 6*7^2 + 6*7^3 + 2*7^4 + 3*7^5 + 3*7^6 + 3*7^7 + O(7^10)"),
    (7, -24, "1 + 3*7 + 3*7^2 + 2*7^3 + 6*7^4 + 2*7^5 + 2*7^6 + 6*7^7 + 2*7^8 + O(7^10)"),
    (7, -52, "1 + 5*7 + 7^2 + 3*7^3 + 3*7^4 + 2*7^5 + 5*7^6 + 3*7^9 + O(7^10)"),
    (7, -55, "1 + 7 + 6*7^2 + 3*7^3 + 5*7^4 + 3*7^5 + 7^7 + 4*7^9 + O(7^10)"),
    (7, -59, "2 + 7 + 3*7^2 + 3*7^3 + 5*7^4 + 5*7^5 + 2*7^6 + 4*7^7 + 7^8 + 6*7^9 + O(7^10)"),
    (7, -68, "4 + 4*7 + 2*7^3 + 5*7^4 + 5*7^5 + 7^6 + 7^7 + 5*7^8 + 5*7^9 + O(7^10)"),
    (7, -87, "3*7 + 4*7^2 + 7^3 + 2*7^4 + 2*7^5 + 7^6 + 5*7^7 + 7^9 + O(7^10)"),
    (
        7,
        -111,
        "7^-2 + 2*7^-1 + 5 + 2*7 + 7^2 + 2*7^3 + 6*7^4 + 5*7^5 + 7^6 + 2*7^7 + 2*7^9 + O(7^10)",
    ),
    (7, -143, "5 + 5*7 + 2*7^3 + 4*7^4 + 3*7^5 + 3*7^6 + 2*7^7 + 2*7^9 + O(7^10)"),
];

/// The worked examples: D, and the 5-adic heights of P1 + S, P2 + S and P1 + P2 + S.
const HEIGHTS: [(i64, [&str; 3]); 2] = [
    (
        -11,
        [
            "3 + 3*5 + 3*5^2 + 2*5^4 + 4*5^5 + 4*5^6 + 3*5^8 + O(5^10)",
            "3 + 2*5 + 4*5^2 + 2*5^5 + 5^6 + 4*5^7 + 4*5^9 + O(5^10)",
            "1 + 5 + 3*5^2 + 5^3 + 2*5^4 + 5^5 + 5^6 + 4*5^8 + 4*5^9 + O(5^10)",
        ],
    ),
    (
        -24,
        [
            "4 + 2*5 + 3*5^4 + 2*5^5 + 4*5^6 + 2*5^7 + 5^8 + 2*5^9 + O(5^10)",
            "1 + 5 + 5^3 + 5^5 + 2*5^6 + 4*5^7 + 2*5^8 + 3*5^9 + O(5^10)",
            "4*5 + 5^3 + 3*5^4 + 3*5^5 + 5^6 + 2*5^7 + 4*5^8 + O(5^10)",
        ],
    ),
];

/// The coefficients of t, …, t^10 in σ_5(t).
const SIGMA: [&str; 10] = [
    "1 + O(5^10)",
    "O(5^9)",
    "4 + 5 + 3*5^2 + 5^3 + 2*5^4 + 3*5^5 + 2*5^6 + O(5^8)",
    "3 + 2*5 + 2*5^2 + 2*5^3 + 2*5^4 + 2*5^5 + 2*5^6 + O(5^7)",
    "1 + 5 + 5^2 + 5^3 + 3*5^4 + 3*5^5 + O(5^6)",
    "4 + 2*5 + 2*5^2 + 2*5^3 + 3*5^4 + O(5^5)",
    "4 + 3*5 + 4*5^2 + O(5^4)",
    "3 + 3*5^2 + O(5^3)",
    "3*5 + O(5^2)",
    "2 + O(5)",
];

/// One value of the paper, beside the one computed here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Which value it is.
    pub name: String,
    /// As published.
    pub expected: String,
    /// As computed. The check passes if the two texts are equal.
    pub found: String,
}

/// Recomputes the paper's two tables, and the heights and σ series of its examples, on `engine`.
pub fn selftest(engine: &Engine) -> Result<Vec<Comparison>> {
    let curve = Curve::new([0, 1, 1, -2, 0])?;
    let lines = ShadowLines::new(&curve, Some([curve.point(-1, 1)?, curve.point(0, 0)?]), engine)?;
    let slope = |p, d| lines.slope(&Heights::new(&curve, p)?, QuadraticField::new(d)?, 10, engine);
    let mut comparisons = Vec::new();
    let mut compare = |name: String, expected: &str, found: &Padic| {
        comparisons.push(Comparison { name, expected: expected.into(), found: found.to_string() });
    };
    for (p, d, expected) in SLOPES {
        compare(format!("slope, p = {p}, D = {d}"), expected, &slope(p, d)?.slope);
    }
    for (d, [first, second, sum]) in HEIGHTS {
        let line = slope(5, d)?;
        compare(format!("h(P1+S), p = 5, D = {d}"), first, &line.heights[0]);
        compare(format!("h(P2+S), p = 5, D = {d}"), second, &line.heights[1]);
        compare(format!("h(P1+P2+S), p = 5, D = {d}"), sum, &line.check);
    }
    let sigma = Heights::new(&curve, 5)?.sigma(10, engine)?;
    for (k, expected) in SIGMA.into_iter().enumerate() {
        compare(format!("sigma, p = 5, t^{}", k + 1), expected, &sigma[k]);
    }
    Ok(comparisons)
}

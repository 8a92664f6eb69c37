//! The σ-function at a point of the formal group, from the point's x-coordinate alone.

use crate::circuit::{Circuit, Wire};
use crate::ladder::Abscissa;
use crate::unit;

/// Evaluates `series` at w = 1/x, modulo p^`digits`.
///
/// σ²·x is an even function, and so a power series in w. With the series of its logarithm this
/// gives log σ, up to logarithms of the coordinates. In the formal group X is a unit.
pub fn log_sigma(
    circuit: &mut Circuit,
    point: Abscissa,
    p: u64,
    digits: u64,
    series: &[Wire],
) -> Wire {
    let inverse = unit::inverse(circuit, point.x, p, digits);
    let w = circuit.product(point.z, inverse);
    circuit.horner(series, w)
}

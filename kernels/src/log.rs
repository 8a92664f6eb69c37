//! The p-adic logarithm of a unit.

use crate::circuit::{Circuit, Wire};
use crate::unit;

/// Evaluates `series` at z = `unit`^((p − 1)·p^`lifts`) − 1, which is 0 modulo p^(`lifts` + 1).
///
/// With the series of log(1 + z) this is (p − 1)·p^`lifts` times the logarithm. The ring cannot
/// divide by p, so the caller scales the coefficients until they are integral.
pub fn log(circuit: &mut Circuit, unit: Wire, p: u64, lifts: u64, series: &[Wire]) -> Wire {
    let mut near_one = unit::power(circuit, unit, p - 1);
    for _ in 0..lifts {
        near_one = unit::power(circuit, near_one, p);
    }
    let minus_one = circuit.times(-1, Wire::ONE);
    let z = circuit.product_plus(near_one, Wire::ONE, minus_one);
    circuit.horner(series, z)
}

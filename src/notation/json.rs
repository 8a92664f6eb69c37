//! The JSON forms. Rationals and big integers are strings, so that no reader rounds them.

use rug::Integer;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::typed::typed;
use crate::arith::check_prime;
use crate::curve::{Curve, Point};
use crate::padic::{Padic, check_exponents};
use crate::quadratic::{QuadraticField, QuadraticNumber};

#[derive(Serialize, Deserialize)]
struct PadicFields<T> {
    p: u64,
    valuation: i64,
    unit: T,
    precision: i64,
}

/// Lends the decimal digits of `n`. A short survey notices GMP's way to them.
fn with_digits<T>(n: &Integer, read: impl FnOnce(&str) -> T) -> T {
    match n.to_i128() {
        Some(short) => read(itoa::Buffer::new().format(short)),
        None => read(&n.to_string_radix(10)),
    }
}

/// `{"p":5,"valuation":-1,"unit":"64","precision":2}`
impl Serialize for Padic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (p, valuation, precision) = (self.p(), self.valuation(), self.precision());
        with_digits(self.unit(), |unit| {
            typed("$padic", PadicFields { p, valuation, unit, precision }, serializer)
        })
    }
}

impl Padic {
    /// Appends the same form, without its tag.
    pub(crate) fn push_json(&self, text: &mut String) {
        let mut buffer = itoa::Buffer::new();
        text.extend([r#"{"p":"#, buffer.format(self.p())]);
        text.extend([r#","valuation":"#, buffer.format(self.valuation())]);
        with_digits(self.unit(), |unit| text.extend([r#","unit":""#, unit]));
        text.extend([r#"","precision":"#, buffer.format(self.precision()), "}"]);
    }
}

/// Only the reduced form that is written is read.
impl<'de> Deserialize<'de> for Padic {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Padic, D::Error> {
        let PadicFields { p, valuation, unit, precision } =
            PadicFields::<String>::deserialize(deserializer)?;
        let sound = check_prime(p).and(check_exponents(valuation, precision)).is_ok();
        let unit = unit
            .parse::<Integer>()
            .ok()
            .filter(|_| sound && unit.bytes().all(|b| b.is_ascii_digit()));
        let value = unit.and_then(|unit| {
            let value = Padic::new(p, unit.clone(), valuation, precision);
            (value.valuation() == valuation && *value.unit() == unit).then_some(value)
        });
        value.ok_or_else(|| D::Error::custom("not a reduced p-adic number"))
    }
}

/// The discriminant.
impl Serialize for QuadraticField {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.discriminant().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for QuadraticField {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<QuadraticField, D::Error> {
        QuadraticField::new(i64::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// `"-1/2+1/8*sqrt(-11)"`
impl Serialize for QuadraticNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        typed("$number", self.to_string(), serializer)
    }
}

/// The five a-invariants.
impl Serialize for Curve {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        typed("$curve", self.a_invariants().each_ref().map(ToString::to_string), serializer)
    }
}

/// The two coordinates, or `null` for the origin.
impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        typed("$point", self.coordinates().map(|xy| xy.map(|at| at.to_string())), serializer)
    }
}

/// For `#[serde(with)]` on a rational.
pub(crate) mod rational_text {
    use super::*;
    use rug::Rational;

    pub fn push(value: &Rational, text: &mut String) {
        with_digits(value.numer(), |top| text.push_str(top));
        if !value.is_integer() {
            with_digits(value.denom(), |bottom| text.extend(["/", bottom]));
        }
    }

    pub fn serialize<S: Serializer>(value: &Rational, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = String::new();
        push(value, &mut text);
        typed("$number", text, serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rational, D::Error> {
        crate::notation::parse::parse_rational(&String::deserialize(deserializer)?)
            .map_err(D::Error::custom)
    }
}

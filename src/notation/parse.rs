//! Curves, points, fields and numbers from text.

use std::str::FromStr;

use rug::{Integer, Rational};

use super::expression::{Reader, quoted};
use crate::curve::{Curve, Point};
use crate::error::{Error, Result, ensure, error};
use crate::quadratic::{QuadraticField, QuadraticNumber};
use crate::shadow::TwistPoint;

fn rational(number: QuadraticNumber) -> Result<Rational> {
    ensure!(number.field().is_none(), Input, "{number} is not rational");
    Ok(number.rational_part().clone())
}

pub(super) fn parse_rational(text: &str) -> Result<Rational> {
    // Files hold thousands of plain fractions. GMP's reader is faster, but would skip spaces.
    let plain = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'/'));
    match plain.then(|| text.parse()) {
        Some(Ok(value)) => Ok(value),
        _ => rational(text.parse()?),
    }
}

/// A sum of products, such as `-1/2+1/8*sqrt(-11)`.
impl FromStr for QuadraticNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<QuadraticNumber> {
        Reader::whole(text, Reader::sum)
    }
}

/// The number D, as [`QuadraticField::new`] takes it.
impl FromStr for QuadraticField {
    type Err = Error;

    fn from_str(text: &str) -> Result<QuadraticField> {
        if let Ok(d) = text.parse() {
            return QuadraticField::new(d);
        }
        let d = parse_rational(text)?;
        ensure!(d.is_integer(), Input, "D = {} is not a whole number", quoted(text));
        QuadraticField::new(d.numer().clone().clamp(&-i64::MAX, &i64::MAX).to_i64_wrapping())
    }
}

/// `[a1,a2,a3,a4,a6]`, `[a4,a6]`, an LMFDB label or a Cremona label.
impl FromStr for Curve {
    type Err = Error;

    fn from_str(text: &str) -> Result<Curve> {
        if !text.trim_start().starts_with(['[', '(']) {
            return Curve::from_label(text.trim());
        }
        let numbers = Reader::whole(text, Reader::tuple)?;
        let mut a = numbers.into_iter().map(rational).collect::<Result<Vec<_>>>()?;
        let count = a.len();
        if count == 2 {
            a.splice(..0, [0, 0, 0].map(|zero| Integer::from(zero).into()));
        }
        let a: [Rational; 5] = a
            .try_into()
            .map_err(|_| error!(Input, "a curve has five a-invariants, or [a4,a6], not {count}"))?;
        Curve::new(a)
    }
}

impl Curve {
    /// The points of a list such as `(-1,1),(0,0)`. `O` is the origin.
    fn parse_points(&self, text: &str) -> Result<Vec<Point>> {
        let point = |reader: &mut Reader| {
            if reader.take("O") {
                return Ok(self.origin());
            }
            let [x, y] = reader.tuple()?.try_into().map_err(|numbers: Vec<_>| {
                error!(
                    Input,
                    "a point has two coordinates, not {}: {}",
                    numbers.len(),
                    quoted(text)
                )
            })?;
            self.point(x, y)
        };
        Reader::whole(text, |reader| reader.separated(point))
    }

    /// The point `(x,y)`.
    pub fn parse_point(&self, text: &str) -> Result<Point> {
        self.parse_exactly(text, "one point").map(|[point]| point)
    }

    /// The two points `(x1,y1),(x2,y2)`.
    pub fn parse_basis(&self, text: &str) -> Result<[Point; 2]> {
        self.parse_exactly(text, "two points")
    }

    fn parse_exactly<const N: usize>(&self, text: &str, wanted: &str) -> Result<[Point; N]> {
        let points = self.parse_points(text)?.try_into();
        points.map_err(|points: Vec<_>| {
            error!(Input, "expected {wanted}, but {} has {}", quoted(text), points.len())
        })
    }
}

impl TwistPoint {
    /// As [`TwistPoint::new`], with x as text.
    pub fn parse(curve: &Curve, field: QuadraticField, x: &str) -> Result<TwistPoint> {
        TwistPoint::new(curve, field, parse_rational(x)?)
    }
}

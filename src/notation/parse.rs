//! Numbers and fields from text.

use std::str::FromStr;

use rug::{Integer, Rational};

use super::expression::{Reader, Subject};
use super::typography::{argument, plain, quoted};
use crate::curve::Curve;
use crate::error::{Error, Result, ensure, error};
use crate::quadratic::{QuadraticField, QuadraticNumber};
use crate::shadow::TwistPoint;

pub(super) fn rational(number: QuadraticNumber) -> Result<Rational> {
    ensure!(number.is_rational(), Input, "{} is not rational", quoted(&number.to_string()));
    Ok(number.rational_part().clone())
}

fn read_rational(text: &str, subject: Subject) -> Result<Rational> {
    rational(Reader::whole(&plain(text)?, subject, Reader::number)?)
}

/// The number that these digits spell, if they are not too many for a quadratic method. GMP's own reader costs more.
fn short_decimal(digits: &str) -> Option<Integer> {
    if !(1..=400).contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let word = |part: &[u8]| part.iter().fold(0, |n, digit| 10 * n + u64::from(digit - b'0'));
    let (first, others) = digits.as_bytes().as_rchunks::<19>();
    Some(others.iter().fold(word(first).into(), |n, part| n * 10u64.pow(19) + word(part)))
}

pub(crate) fn parse_rational(text: &str) -> Result<Rational> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let size = top.strip_prefix('-');
    if let Some((top, bottom)) = short_decimal(size.unwrap_or(top)).zip(short_decimal(bottom))
        && !bottom.is_zero()
    {
        return Ok((if size.is_some() { -top } else { top }, bottom).into());
    }
    // GMP's reader is faster than that of expressions, but would skip spaces.
    let simple = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'/'));
    match simple.then(|| text.parse()) {
        Some(Ok(value)) => Ok(value),
        _ => read_rational(text, Subject::Rational),
    }
}

/// A bound, a precision or a prime, spelled as `100000`, `100_000`, `1e5` or `10^5`.
pub fn parse_count(text: &str) -> Result<u64> {
    let plain = short_decimal(text).map(|count| Ok(count.into()));
    let count: Rational = plain.unwrap_or_else(|| read_rational(text, Subject::Count))?;
    ensure!(count.is_integer(), Input, "{} is not a whole number", quoted(text));
    ensure!(count >= 0, Input, "{} must not be negative", quoted(text));
    count.numer().to_u64().ok_or_else(|| error!(Input, "{} is beyond the limit", quoted(text)))
}

/// Such as `-1/2+1/8*sqrt(-11)`, `(√-11 - 4)/8` or `Mod(1/8*y - 1/2, y^2 + 11)`.
impl FromStr for QuadraticNumber {
    type Err = Error;

    fn from_str(text: &str) -> Result<QuadraticNumber> {
        Reader::whole(&plain(text)?, Subject::Element, Reader::number)
    }
}

fn read_field(text: &str, may_be_sum: bool) -> Result<QuadraticField> {
    if let Ok(d) = text.parse() {
        return QuadraticField::new(d);
    }
    let text = plain(text)?;
    if let Some(generator) = argument(&text, &["Q", "QQ"]) {
        let field = Reader::whole(generator, Subject::Rational, Reader::number)?.field();
        return field
            .ok_or_else(|| error!(Input, "{} is not an imaginary quadratic field", quoted(&text)));
    }
    let read = if may_be_sum { Reader::sum } else { Reader::product };
    let d = rational(Reader::whole(&text, Subject::Rational, read)?.constant("D")?)?;
    ensure!(d.is_integer(), Input, "D = {} is not a whole number", quoted(&text));
    ensure!(d < 0, Input, "D = {} is not negative", quoted(&text));
    QuadraticField::new(d.numer().to_i64().unwrap_or(i64::MIN))
}

/// An entry of a list. There `-19 -24` has lost a comma, and is not −43.
pub(crate) fn parse_listed_field(text: &str) -> Result<QuadraticField> {
    read_field(text, false)
}

/// The number D, as [`QuadraticField::new`] takes it, or the field as `Q(sqrt(-11))`.
impl FromStr for QuadraticField {
    type Err = Error;

    fn from_str(text: &str) -> Result<QuadraticField> {
        read_field(text, true)
    }
}

impl TwistPoint {
    /// As [`TwistPoint::new`], with x as text.
    pub fn parse(curve: &Curve, field: QuadraticField, x: &str) -> Result<TwistPoint> {
        TwistPoint::new(curve, field, parse_rational(x)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::config;

    proptest! {
        #![proptest_config(config(2000))]

        /// The lengths pass that of a word, and that at which GMP takes over.
        #[test]
        fn plain_fractions_are_read_as_gmp_reads_them(
            text in "-?([0-9]{1,60}|[0-9]{395,405})(/0?[1-9]([0-9]{0,60}|[0-9]{395,405}))?",
        ) {
            prop_assert_eq!(parse_rational(&text).unwrap(), text.parse::<Rational>().unwrap());
        }
    }
}

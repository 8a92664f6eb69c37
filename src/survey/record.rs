//! What a survey says of one (D, p). Its JSON form is one line of a survey file.

use std::fmt;

use rug::Rational;
use serde::{Deserialize, Serialize};

use crate::notation::rational_text;
use crate::padic::Padic;
use crate::quadratic::QuadraticField;
use crate::tables::Row;

/// The result for one field and one prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The field K.
    #[serde(rename = "D")]
    pub field: QuadraticField,
    /// The prime.
    pub p: u64,
    /// What came of them.
    #[serde(flatten)]
    pub outcome: Outcome,
}

impl Record {
    /// Appends its JSON. Serde would look for escapes in every digit, which a survey of short slopes notices.
    pub(crate) fn push_json(&self, text: &mut String) -> serde_json::Result<()> {
        let Outcome::Ok(line) = &self.outcome else {
            return serde_json::to_string(self).map(|json| text.push_str(&json));
        };
        let Line { twist_x, class_number, slope, receptacle_slope, locally_divisible } = line;
        let mut buffer = itoa::Buffer::new();
        text.extend([r#"{"D":"#, buffer.format(self.field.discriminant())]);
        text.extend([r#","p":"#, buffer.format(self.p), r#","status":"ok","twist_x":""#]);
        rational_text::push(twist_x, text);
        text.extend([r#"","class_number":"#, buffer.format(*class_number), r#","slope":"#]);
        let start = text.len();
        slope.push_json(text);
        let written = start..text.len();
        text.push_str(r#","receptacle_slope":"#);
        match receptacle_slope == slope {
            true => text.extend_from_within(written),
            false => receptacle_slope.push_json(text),
        }
        text.push_str(match locally_divisible {
            Some(true) => r#","locally_divisible":true}"#,
            Some(false) => r#","locally_divisible":false}"#,
            None => "}",
        });
        Ok(())
    }
}

/// What a line is about. A file has one line for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub field: QuadraticField,
    pub p: u64,
}

impl Key {
    /// Lines are in increasing order of this.
    pub fn position(self) -> (i64, u64) {
        (-self.field.discriminant(), self.p)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "D = {}, p = {}", self.field.discriminant(), self.p)
    }
}

impl Row for Record {
    type Key = Key;

    fn key(&self) -> Key {
        Key { field: self.field, p: self.p }
    }

    fn status(&self) -> &'static str {
        match self.outcome {
            Outcome::Ok(_) => "ok",
            Outcome::TwistRankAboveOne => "twist_rank_above_one",
            Outcome::Failed { .. } => "failed",
        }
    }
}

/// What came of one field and one prime.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The shadow line was computed.
    Ok(Line),
    /// L′(E^D, 1) vanishes numerically, so the paper defines no line.
    TwistRankAboveOne,
    /// The computation failed.
    #[non_exhaustive]
    Failed {
        /// The cause.
        reason: String,
    },
}

/// A shadow line, as a survey records it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Line {
    /// The x-coordinate of S, which is proved not to be a multiple of p modulo torsion.
    #[serde(with = "rational_text")]
    pub twist_x: Rational,
    /// The class number of K.
    pub class_number: u64,
    /// The slope in the survey's basis.
    pub slope: Padic,
    /// The slope in the basis of the receptacle.
    pub receptacle_slope: Padic,
    /// Whether S lies in p·E(Q_p). It is present just where p splits in K.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub locally_divisible: Option<bool>,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, integer};

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn the_direct_json_is_that_of_serde(
            [top, bottom, unit] in prop::array::uniform3(prop_oneof![integer(1), integer(4)]),
            (shift, precision, other_shift) in (-3i64..3, -2i64..90, 0i64..2),
            class_number: u64,
            locally_divisible: Option<bool>,
        ) {
            let slope = Padic::new(5, unit, shift, precision);
            let receptacle_slope = slope.clone().shifted(other_shift);
            let twist_x = (5u32 - top, bottom + 1u32).into();
            let line = Line { twist_x, class_number, slope, receptacle_slope, locally_divisible };
            let failed = Outcome::Failed { reason: "a \"quoted\"\nreason".into() };
            for outcome in [Outcome::Ok(line), Outcome::TwistRankAboveOne, failed] {
                let record = Record { field: QuadraticField::new(-11).unwrap(), p: 5, outcome };
                let mut text = String::from("é");
                record.push_json(&mut text).unwrap();
                prop_assert_eq!(text, format!("é{}", serde_json::to_string(&record).unwrap()));
            }
        }
    }
}

//! The labels of the curves of rank 2 and conductor below 10,000, from John Cremona's tables.

use super::Curve;
use crate::error::{Result, error};

/// One curve a line: LMFDB label, Cremona label, a1, a2, a3, a4, a6. See `scripts/labels.gp`.
const TABLE: &str = include_str!("labels.txt");

fn rows() -> impl Iterator<Item = &'static str> {
    TABLE.lines().filter(|line| !line.starts_with('#'))
}

impl Curve {
    /// The curve with an LMFDB label such as `389.a1`, or a Cremona label such as `389a1`, on its
    /// reduced minimal model. The curves of rank 2 and conductor below 10,000 are built in.
    pub fn from_label(label: &str) -> Result<Curve> {
        let named =
            |row: &&str| row.split(' ').take(2).any(|name| name.eq_ignore_ascii_case(label));
        let row = rows().find(named).ok_or_else(|| {
            error!(
                Input,
                "{label:?} is not a built-in label: those are the curves of rank 2 and conductor \
                 below 10,000. Give the a-invariants instead, as in [0,1,1,-2,0]"
            )
        })?;
        let mut a = row.split(' ').skip(2).map(|a| a.parse::<i64>().expect("the table is tested"));
        Curve::new([(); 5].map(|()| a.next().expect("the table is tested")))
    }

    /// The LMFDB label and the Cremona label of each built-in curve.
    pub fn built_in_labels() -> impl Iterator<Item = [&'static str; 2]> {
        rows()
            .filter_map(|row| row.split_once(' '))
            .filter_map(|(lmfdb, rest)| rest.split_once(' ').map(|(cremona, _)| [lmfdb, cremona]))
    }
}

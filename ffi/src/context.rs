//! The reusable context.

use std::mem::MaybeUninit;
use std::sync::OnceLock;

use serde_json::{Value, json};
use shadowline::{Curve, Engine, Heights, Point, ShadowLines};

use crate::answer::joined;
use crate::pointers::{CText, deliver};
use crate::status::{Result, Status, refusal};

/// A curve, a prime and a precision. It keeps E2, the kernels' set-up and the modular form.
pub struct Context {
    pub(crate) heights: Heights,
    pub(crate) precision: u32,
    basis: Option<[Point; 2]>,
    /// Found for the first slope, since nothing else needs rank two.
    lines: OnceLock<ShadowLines>,
}

pub(crate) fn read_curve(curve: &CText) -> Result<Curve> {
    Ok(curve.required("curve")?.parse()?)
}

pub(crate) fn read_basis(curve: &Curve, basis: &CText) -> Result<Option<[Point; 2]>> {
    Ok(basis.optional("basis")?.map(|text| curve.parse_basis(text)).transpose()?)
}

impl Context {
    /// Threads that arrive together each do the work, so that each can be cancelled on its own.
    pub(crate) fn lines(&self, engine: &Engine) -> Result<&ShadowLines> {
        if let Some(lines) = self.lines.get() {
            return Ok(lines);
        }
        let lines = ShadowLines::new(self.heights.curve(), self.basis.clone(), engine)?;
        Ok(self.lines.get_or_init(|| lines))
    }

    /// The curve and the prime, followed by the keys of `parts`.
    pub(crate) fn report<const N: usize>(&self, parts: [Value; N]) -> Value {
        let start = json!({ "curve": self.heights.curve(), "p": self.heights.p() });
        joined([start].into_iter().chain(parts))
    }
}

/// A context for `curve`, such as "389.a1" or "[0,1,1,-2,0]", at an odd prime of good ordinary
/// reduction. `basis`, such as "(-1,1),(0,0)", is that of its slopes; NULL means the default one.
#[unsafe(no_mangle)]
pub extern "C" fn shl_context_new(
    curve: CText,
    p: u64,
    precision: u32,
    basis: CText,
    context: Option<&mut MaybeUninit<Box<Context>>>,
) -> Status {
    deliver(context, || {
        if precision == 0 {
            return Err(refusal("the precision must be at least 1"));
        }
        let curve = read_curve(&curve)?;
        let (heights, basis) = (Heights::new(&curve, p)?, read_basis(&curve, &basis)?);
        Ok(Box::new(Context { heights, precision, basis, lines: OnceLock::new() }))
    })
}

/// Frees a context. Results and primitives that came from it stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn shl_context_free(context: Option<Box<Context>>) {
    drop(context);
}

//! The self-test.

use std::mem::MaybeUninit;

use serde_json::json;
use shadowline::Backend;

use crate::answer::{Answer, answer};
use crate::pointers::COptions;
use crate::status::Status;

/// Recomputes the paper's values on the back end of the options, or for "auto" on all that this
/// machine has. A wrong value is no error of the call: read `passed`.
///
/// Keys: passed, checks.
#[unsafe(no_mangle)]
pub extern "C" fn shl_selftest(
    options: COptions,
    result: Option<&mut MaybeUninit<Box<Answer>>>,
) -> Status {
    answer(result, || {
        let (options, mut checks) = (options.read("options")?, Vec::new());
        let chosen = options.backend()?;
        for backend in if chosen == Backend::Auto { Backend::available() } else { vec![chosen] } {
            let found =
                options.call_on(backend)?.run(|engine, _| Ok(shadowline::selftest(engine)?))?;
            checks.extend(found.into_iter().map(|check| {
                json!({
                    "backend": backend.to_string(), "name": check.name, "expected": check.expected,
                    "found": check.found, "passed": check.found == check.expected,
                })
            }));
        }
        Ok(
            json!({ "passed": checks.iter().all(|check| check["passed"] == true), "checks": checks }),
        )
    })
}

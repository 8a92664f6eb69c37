//! Statuses, their messages, and the one panic boundary.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use shadowline::ErrorKind;

/// SHL_OK, or the kind of a failure. Later versions may add kinds.
pub type Status = i32;

/// Success.
pub const SHL_OK: Status = 0;
/// The input is NULL, malformed, inconsistent or beyond a stated limit.
pub const SHL_ERROR_INPUT: Status = 1;
/// The input is well formed, but fails a mathematical hypothesis.
pub const SHL_ERROR_HYPOTHESIS: Status = 2;
/// A computation or a check did not succeed.
pub const SHL_ERROR_COMPUTATION: Status = 3;
/// Writing a file failed.
pub const SHL_ERROR_IO: Status = 4;
/// The callback asked to stop.
pub const SHL_ERROR_CANCELLED: Status = 5;
/// A bug in the library. Its handles can still be used and freed.
pub const SHL_ERROR_INTERNAL: Status = 6;

#[derive(Debug)]
pub(crate) struct Failure {
    pub status: Status,
    pub message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) fn refusal(message: impl Into<String>) -> Failure {
    Failure { status: SHL_ERROR_INPUT, message: message.into() }
}

impl From<shadowline::Error> for Failure {
    fn from(error: shadowline::Error) -> Failure {
        let status = match error.kind() {
            ErrorKind::Input => SHL_ERROR_INPUT,
            ErrorKind::Hypothesis => SHL_ERROR_HYPOTHESIS,
            ErrorKind::Io => SHL_ERROR_IO,
            ErrorKind::Cancelled => SHL_ERROR_CANCELLED,
            _ => SHL_ERROR_COMPUTATION,
        };
        Failure { status, message: error.to_string() }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A NUL, which a file may have supplied, would cut the text short.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

pub(crate) fn boundary(call: impl FnOnce() -> Result<()>) -> Status {
    // Both libraries hold their own copy of the Rust runtime, so no one else's hook is replaced.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| panic::set_hook(Box::new(|_| {})));
    let outcome = panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str);
        let cause = cause.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let message = format!("an internal check failed ({cause}); please report this");
        Err(Failure { status: SHL_ERROR_INTERNAL, message })
    });
    let Err(Failure { status, message }) = outcome else { return SHL_OK };
    // This fails only while the thread is ending.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
    status
}

/// The message of this thread's last failure, or "". It is valid until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn shl_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::{Call, Progress};

    extern "C" fn carry_on(_: &Progress) -> i32 {
        0
    }

    /// The hook is global, so the panics happen in a process of their own.
    #[test]
    fn a_panic_becomes_a_status_and_prints_nothing() {
        if std::env::var_os("PANICKING_CHILD").is_none() {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            child.args(["a_panic_becomes", "--nocapture"]).env("PANICKING_CHILD", "1");
            let output = child.output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stderr), "");
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
            return;
        }
        let engine = shadowline::Engine::new(shadowline::Backend::Auto, 1).unwrap();
        // On the calling thread, and on a worker.
        for (n, watcher) in [None, Some((carry_on as _, std::ptr::null_mut()))].iter().enumerate() {
            let call = Call { engine: engine.clone(), watcher: *watcher };
            assert_eq!(boundary(|| call.run(|_, _| panic!("fault {n}"))), SHL_ERROR_INTERNAL);
            let message = LAST_ERROR.take().into_string().unwrap();
            assert!(message.contains(&format!("(fault {n})")));
        }
    }
}

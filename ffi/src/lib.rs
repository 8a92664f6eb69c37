//! The C interface. Its conventions are stated in `cbindgen.toml`, and so at the top of the header.
//!
//! Every entry point runs inside [`status::boundary`], and every raw pointer is read in `pointers`.

// SAFETY: each unmangled name starts with `shl_`, which is ours.

mod answer;
mod context;
mod options;
mod pointers;
mod primitive;
mod selftest;
mod single;
mod status;
mod survey;
mod worker;

use std::ffi::c_char;

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn shl_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

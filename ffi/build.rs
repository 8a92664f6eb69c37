//! Names the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libshadowline.so.0");
        // The threads of a finished call may still be on their way out when a host unloads us.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}

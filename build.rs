//! Exports the wasm's stack pointer, which JavaScript must put back after a trap.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("TARGET").is_ok_and(|target| target == "wasm32-unknown-unknown") {
        println!("cargo::rustc-link-arg=--export=__stack_pointer");
    }
}

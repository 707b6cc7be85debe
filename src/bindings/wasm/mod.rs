//! Bindings for the TypeScript layer in `pkg-template/`, which checks types and sizes before
//! anything arrives here.
//!
//! Options and saved state cross as JSON text, columns as `Float64Array`s, and results through
//! serde-wasm-bindgen.
//!
//! No export returns a bare `JsValue`, even one that cannot fail. Node 20 inlines such a call, and
//! aborts the process if it deoptimises the caller meanwhile. A `Result` is several values, which
//! it does not inline.

mod controller;
mod convert;
mod experiment;
mod failure;
mod log;
mod model;
mod runtime;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn suggestion(unknown: &str, known: Vec<String>) -> String {
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    crate::base::error::suggestion(unknown, &known)
}

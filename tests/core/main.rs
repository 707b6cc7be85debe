//! The library as a Rust user sees it. One binary, because linking is the slow part.
#![cfg(not(target_arch = "wasm32"))]

mod excitation;
mod fitting;
mod optimality;
mod plants;
mod reference;
mod simulation;

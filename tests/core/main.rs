//! The library as a Rust user sees it. One binary, because linking is the slow part.
#![cfg(not(target_arch = "wasm32"))]

mod automatic;
mod control;
mod convexity;
mod dirty_logs;
mod excitation;
mod faults;
mod fitting;
mod formulas;
mod horizon;
mod identification;
mod ladder;
mod learning;
mod loops;
mod optimality;
mod periodic;
mod plants;
mod reference;
mod refits;
mod restart;
mod saved_models;
mod simulation;
mod solved;
mod stagewise;
mod verdicts;
mod warnings;

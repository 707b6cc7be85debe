//! The crate as other languages see it. Nothing is decided here.

#[cfg(any(
    feature = "python",
    all(
        target_arch = "wasm32",
        target_os = "unknown",
        feature = "fit",
        feature = "log",
        feature = "clarabel"
    )
))]
mod common;

#[cfg(feature = "python")]
mod python;

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
#[cfg(all(feature = "fit", feature = "log", feature = "clarabel"))]
mod wasm;

#[cfg(test)]
mod typescript;

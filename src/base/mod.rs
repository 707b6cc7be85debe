//! What every other part shares, and what knows nothing of plants.

#[doc(hidden)]
pub mod clock;
pub(crate) mod error;
pub(crate) mod expr;
#[cfg_attr(not(feature = "fit"), allow(dead_code))]
pub(crate) mod journal;
pub mod json;
pub mod limits;
#[cfg_attr(not(feature = "fit"), allow(dead_code, unused_imports))]
pub(crate) mod linalg;
pub(crate) mod named;
pub(crate) mod order;
#[cfg_attr(not(feature = "fit"), allow(dead_code))]
pub(crate) mod parallel;
#[cfg_attr(not(feature = "fit"), allow(dead_code))]
pub(crate) mod progress;
pub(crate) mod random;
pub(crate) mod settings;

//! What a signal can truly be, whatever the estimator expects.

mod forecast;
mod range;
mod settings;

pub(crate) use forecast::{Bridged, bridge};
pub(crate) use range::Plausible;

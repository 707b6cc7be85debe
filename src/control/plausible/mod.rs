//! What a signal can truly be, whatever the estimator expects.

mod doubt;
mod forecast;
mod range;
mod settings;

pub(crate) use doubt::usual_stds;
pub(crate) use forecast::{Bridged, bridge};
pub(crate) use range::Plausible;

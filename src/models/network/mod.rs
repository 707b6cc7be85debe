//! The finite-rank GP that the automatic fit returns, for every family:
//!
//! ```text
//! values = W·[arguments; 1; ridge(V·[arguments; 1])]
//! ```
//!
//! With no ridges it is a linear model, with no hidden states a NARX model, and otherwise a
//! latent-state model. [`Network`] is the mean and [`NoiseModel`] what it leaves unexplained.
//! [`Filter`] follows a log with the two, and [`NetworkGp`] adds a Gaussian posterior.

#[cfg(feature = "fit")]
mod blank;
#[cfg_attr(not(feature = "fit"), allow(dead_code))]
mod filter;
mod free_run;
mod joint;
mod kind;
mod layout;
mod mean;
mod noise;
mod online;
mod posterior;
mod ridge;
mod saved;
mod settings;
#[cfg(feature = "fit")]
mod training;
mod window;

pub(crate) use kind::FittedNetwork;
#[cfg(feature = "fit")]
pub(crate) use {
    filter::Filter, free_run::Consequences, joint::JointPosterior, layout::Layout, mean::Network,
    noise::NoiseModel, posterior::NetworkGp, ridge::ridge,
};

#[cfg(all(test, feature = "fit"))]
mod tests;

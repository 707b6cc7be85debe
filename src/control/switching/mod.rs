//! Inputs with levels: from a plan in which they take any value between, to one that they can follow.

mod beam;
mod quantiser;
mod relay;
mod rounding;
mod settings;

pub(crate) use relay::Relay;
pub(crate) use rounding::Rounding;

#[cfg(test)]
mod tests;

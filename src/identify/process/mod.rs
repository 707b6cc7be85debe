//! The ladder's first rung: for each output, a small model in continuous time,
//!
//! ```text
//! y = Σ N(s)/D(s) · e^(−Ls) · bend(drive)  +  (1 + Ts)/D(s) · load  +  bias  +  noise
//! ```
//!
//! `D` has up to three poles, of which one may be an exact integrator or unstable. The load is an
//! AR(1) process that enters where the inputs do. With it, the likelihood is that of a plant under
//! feedback too, so a thermostat's log gives the plant and not the thermostat (Forssell and Ljung,
//! Closed-loop identification revisited, Automatica 35(7), 1999).

mod assemble;
mod bend;
mod form;
mod likelihood;
mod neighbours;
mod optimise;
mod outputs;
mod realisation;
mod search;
mod settings;
mod side_effects;
mod timing;

pub(super) use outputs::{ProcessModels, fit_processes};

#[cfg(test)]
mod tests;

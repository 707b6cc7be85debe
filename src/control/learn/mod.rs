//! Learning by refits, and finding a first model with no log.
//!
//! The [`window`] keeps the rows that follow a move from outside the loop, such as a new reference.
//! Only those show the plant: the others show its loads. When the [`alarm`] or the model's own
//! shortcomings ask for it, a [`job`] fits a challenger on them, between steps. That takes over if it
//! wins a [`trial`] on later rows. [`watch`] takes in each step, [`adaptation`] decides what follows,
//! and with no model a [`probe`] makes the moves.

mod adaptation;
mod alarm;
mod change;
mod cues;
mod job;
mod probe;
mod pulse;
mod response;
mod save;
mod settings;
mod status;
mod surroundings;
mod trial;
mod unrest;
mod watch;
mod window;

pub use change::{ChangeReason, ModelChange};
pub use status::{AutotunePhase, AutotuneStatus};

pub(super) use adaptation::{Adaptation, Winner};
pub(super) use cues::Cue;
pub(super) use probe::{Bench, Probe};
pub(super) use surroundings::Surroundings;
pub(super) use watch::Lesson;

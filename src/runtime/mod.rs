//! A controller that is left running: modes, the period, stale readings, schedules and safe values.
//!
//! It is given the time and owns no timer, so every host runs the same loop. `tick.rs` is one sample.

mod actuator;
mod clock;
mod control_loop;
mod daily;
mod loaded;
mod options;
mod readings;
mod request;
mod sample;
mod save;
mod schedule;
mod settings;
mod tick;

pub use control_loop::Loop;
pub use options::{LoopMode, LoopOptions};
pub use sample::{LoopAlert, LoopAlertCode, LoopSample};

#[cfg(all(test, feature = "fit"))]
mod plant_tests;
#[cfg(test)]
mod tests;

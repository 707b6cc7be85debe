//! The log reader, through its public interface.

mod dialect;
mod forms;
mod layout;
mod properties;
mod refusals;
mod resampling;
mod support;
mod time;
mod values;

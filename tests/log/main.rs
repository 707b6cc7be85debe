//! The log reader, through its public interface.

mod clocks;
mod dialect;
mod forms;
mod headers;
mod layout;
mod lines;
mod long;
mod properties;
mod refusals;
mod resampling;
mod shapes;
mod support;
mod time;
mod values;
mod workbooks;
mod zip;

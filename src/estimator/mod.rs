//! Readings → the plant's state, the offsets that stand for its unmeasured loads, and their
//! covariance.

mod belief;
mod history;
mod offset_filter;

pub(crate) use belief::Belief;
pub(crate) use history::push;
pub(crate) use offset_filter::OffsetFilter;

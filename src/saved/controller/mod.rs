//! The format "lingp controller". Its options are in their public form, which has its own promise.

pub(crate) mod learning;
mod read;
pub(crate) mod v1;
pub(crate) mod v2;
pub(crate) mod v3;

pub(crate) use read::parse;

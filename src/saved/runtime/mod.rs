//! The format "lingp loop". Its options are in their public form, which has its own promise.

pub(crate) mod v1;

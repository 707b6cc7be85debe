//! Each version of each saved format as plain structs, and the migrations between them.
//!
//! Nothing here names a type of a later layer, so no rename there can change a file. Each part
//! converts itself to and from the latest version. docs/saved-formats.md describes the keys.

pub(crate) mod controller;
mod mirror;
pub(crate) mod model;
pub(crate) mod runtime;

pub(crate) use mirror::{any, each, mirror};

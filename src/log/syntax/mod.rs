//! What a piece of text means, whichever kind of file it stands in. Every stage uses these.

pub mod cell;
pub mod clock;
mod cursor;
pub mod date;
pub mod names;
pub mod number;
pub mod stamp;
pub mod units;
pub mod words;

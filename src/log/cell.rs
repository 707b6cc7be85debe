//! What a single cell holds.

use super::number::Number;
use super::stamp::Stamp;
use super::units::is_among;

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    /// Nothing, or a word for nothing.
    Missing,
    Number(Number<'a>),
    Stamp(Stamp),
    /// true, false, on or off.
    Switch(bool),
    Text,
}

impl<'a> Cell<'a> {
    pub fn parse(cell: &'a str) -> Self {
        if cell.is_empty() {
            Self::Missing
        } else if let Some(number) = Number::parse(cell) {
            Self::Number(number)
        } else if let Some(stamp) = Stamp::parse(cell) {
            Self::Stamp(stamp)
        } else if is_among(
            cell,
            "nan -nan na n/a #n/a #nv <na> nat null none - -- --- ?",
        ) {
            Self::Missing
        } else if is_among(cell, "true on false off") {
            Self::Switch(is_among(cell, "true on"))
        } else {
            Self::Text
        }
    }
}

/// Whether the cell is a number or a stamp, which sets data apart from names.
pub fn is_value(cell: &str) -> bool {
    matches!(Cell::parse(cell), Cell::Number(_) | Cell::Stamp(_))
}

pub fn is_text(cell: &str) -> bool {
    matches!(Cell::parse(cell), Cell::Text)
}

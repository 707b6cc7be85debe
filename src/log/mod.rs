//! A file, as a logger or a spreadsheet saved it, to named columns.

mod options;

use serde::Serialize;

pub use options::{DateOrder, ReadOptions};

use crate::error::{Result, refuse};

/// The largest file that is read.
pub const MAX_BYTES: usize = 200 * 1024 * 1024;

#[derive(Clone, Debug)]
pub struct Log {
    /// In the file's order, with distinct names and equal lengths. An empty cell is NaN.
    pub columns: Vec<(String, Vec<f64>)>,
    /// Seconds between rows, where the file has a time column.
    pub sample_time: Option<f64>,
    pub warnings: Vec<String>,
    pub format: Format,
}

/// How the file was read.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Format {
    /// "utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be" or "windows-1252".
    pub encoding: &'static str,
    /// A space stands for any run of blanks.
    pub separator: char,
    pub decimal: char,
    /// The line that holds the names, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// The length of every column.
    pub rows: usize,
    /// One a column, from the unit row or from brackets in the name. Empty where there is none.
    pub units: Vec<String>,
}

/// Reads a file's bytes.
pub fn read_log(bytes: &[u8], options: &ReadOptions) -> Result<Log> {
    read_log_text(&String::from_utf8_lossy(bytes), options)
}

/// Reads a file that is already decoded.
pub fn read_log_text(_text: &str, options: &ReadOptions) -> Result<Log> {
    options.check()?;
    refuse!(InvalidLog, "Reading logs is not implemented yet.")
}

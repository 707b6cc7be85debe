//! Files, as a logger, a database or a spreadsheet saved them, to named columns.
//!
//! Each stage has a folder, and hands one type to the next:
//!
//! ```text
//! bytes ─text→ Text ─readers→ Records ─table→ a Table for each clock ─grid→ Grid
//! ```
//!
//! `readers` has one reader for each family of files: delimited rows, labelled lines and JSON.
//! `syntax` says what a number, a date, a unit or a name means at any stage. `docs/logs.md` has the
//! rules.

mod dictionary;
mod file;
mod grid;
mod limits;
mod message;
mod options;
mod readers;
mod records;
mod sense;
mod settings;
mod steps;
mod syntax;
mod table;
mod text;

use serde::Serialize;

pub use file::Content;
pub(crate) use limits::check_count;
pub use limits::{MAX_BYTES, check_size};
pub use options::ReadOptions;
pub use syntax::date::DateOrder;
pub(crate) use text::SheetChoice;

use self::file::{read_file, read_list};
use self::table::Column;
use crate::base::error::{Result, refuse};

/// Columns of numbers, ready to fit a model to.
#[derive(Clone, Debug)]
pub struct Log {
    /// In the file's order, with distinct names and equal lengths. An empty cell is NaN.
    pub columns: Vec<(String, Vec<f64>)>,
    /// Seconds between rows, where the file has a time column or states its period.
    pub sample_time: Option<f64>,
    /// Every guess, and everything that was left out, with its line.
    pub warnings: Vec<String>,
    /// How the file was read.
    pub format: Format,
}

/// How the file was read. Of several files, the first gives the encoding, the separator, the
/// decimal mark and the header's line.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Format {
    /// "utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be" or "windows-1252".
    pub encoding: &'static str,
    /// A space stands for any run of blanks. JSON has a comma, a workbook a tab, and labelled lines
    /// a space.
    pub separator: char,
    /// `.` or `,`.
    pub decimal: char,
    /// The line that holds the names, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_line: Option<usize>,
    /// The name of the column that holds the time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// The length of every column.
    pub rows: usize,
    /// One a column, from the unit row or from brackets in the name. Empty where there is none.
    pub units: Vec<String>,
}

/// Reads a file's bytes.
pub fn read_log(bytes: &[u8], options: &ReadOptions) -> Result<Log> {
    read_logs(&[Content::Bytes(bytes)], options)
}

/// Reads a file that is already decoded.
pub fn read_log_text(text: &str, options: &ReadOptions) -> Result<Log> {
    read_logs(&[Content::Text(text)], options)
}

/// Reads files that hold different signals, or successive stretches of the same ones, and aligns
/// them by time. The options apply to each file.
///
/// ```
/// use lingp::log::{Content, ReadOptions, read_logs};
///
/// let heater = Content::Text("time,heater\n0,off\n25,on\n");
/// let room = Content::Text("time,room\n0,20.0\n10,20.0\n20,20.0\n30,20.1\n40,20.3\n");
/// let log = read_logs(&[heater, room], &ReadOptions::default())?;
/// assert_eq!(log.sample_time, Some(10.0));
/// assert_eq!(log.columns[1], ("heater".into(), vec![0.0, 0.0, 0.5, 1.0, 1.0]));
/// # Ok::<(), lingp::Error>(())
/// ```
pub fn read_logs(files: &[Content], options: &ReadOptions) -> Result<Log> {
    read_with_details(files, options).map(|(log, _)| log)
}

/// What the released [`Format`] has no field for.
#[allow(dead_code, reason = "only the bindings read it")]
pub(crate) struct Details {
    /// Of the first workbook among the files.
    pub sheets: Option<SheetChoice>,
    /// The first row's time in seconds since 1970 or since midnight, and whether that is in UTC.
    pub start: Option<(f64, bool)>,
    /// The columns that had only two values before they were resampled.
    pub switches: Vec<String>,
}

pub(crate) fn read_with_details(
    files: &[Content],
    options: &ReadOptions,
) -> Result<(Log, Details)> {
    check_count(files.len())?;
    let sizes = files.iter().map(Content::len);
    check_size(sizes.fold(0, usize::saturating_add))?;
    options.check()?;

    let mut warnings = Vec::new();
    let mut files = match files {
        [file] => vec![read_file(*file, false, options, &mut warnings)?],
        _ => read_list(files, options, &mut warnings)?,
    };
    let sheets = files.iter_mut().find_map(|file| file.sheets.take());
    if options.sheet.is_some() && sheets.is_none() {
        refuse!(
            InvalidOption,
            "sheet is for workbooks (.xlsx), and this is a text file."
        );
    }
    let found = files.iter_mut().map(|file| &mut file.found.tables);
    let grid = grid::place(
        found.flat_map(std::mem::take).collect(),
        options,
        &mut warnings,
    )?;
    sense::warn_if_mostly_missing(&grid.columns, grid.time, &mut warnings);

    let start = grid.start();
    let units = grid.columns.iter().map(|column| column.unit.clone());
    let format = Format {
        encoding: files[0].encoding,
        separator: files[0].found.layout.separator.into(),
        decimal: files[0].found.decimal.into(),
        header_line: files[0].found.layout.header_line,
        time_column: grid.time.map(|index| grid.columns[index].name.clone()),
        rows: grid.columns[0].values.len(),
        units: units.collect(),
    };
    let log = Log {
        columns: grid.columns.into_iter().map(Column::into_result).collect(),
        sample_time: grid.sample_time,
        warnings,
        format,
    };
    Ok((
        log,
        Details {
            sheets,
            start,
            switches: grid.switches,
        },
    ))
}

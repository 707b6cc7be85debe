//! A file, as a logger or a spreadsheet saved it, to named columns.
//!
//! The first thousand lines give the layout: separator, first row, header. One pass over the rows
//! then surveys what each column holds, so that the last line can still settle a decimal mark, and
//! a second reads the values. Last, the time column orders the rows and shows the gaps.
//! `docs/logs.md` has the rules.
//!
//! Small helpers that are called from many places are `#[inline(never)]`, which keeps the wasm
//! smaller.

mod body;
mod candidate;
mod cell;
mod dates;
mod decimal;
mod decode;
mod foreign;
mod gaps;
mod header;
mod message;
mod names;
mod number;
mod options;
mod records;
mod resample;
mod separator;
mod stamp;
mod steps;
mod survey;
mod table;
mod time_column;
mod timeline;
mod units;

use serde::Serialize;

pub use options::{DateOrder, ReadOptions};

use self::{body::Body, header::Header, records::Lines, survey::Survey, table::Table};
use self::{time_column::TimeColumn, timeline::Timeline};
use crate::error::{Result, refuse};

/// The largest file that is read.
pub const MAX_BYTES: usize = 200 * 1024 * 1024;
/// With these, the columns of any file fit in wasm's memory beside its text.
const MAX_ROWS: usize = 10_000_000;
const MAX_CELLS: usize = 50_000_000;
const MAX_COLUMN_WARNINGS: usize = 20;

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
    check_size(bytes.len())?;
    foreign::refuse_known_formats(bytes)?;
    let (text, encoding) = decode::decode(bytes);
    let mut log = read(&text, encoding, options)?;
    // Western names seldom have three accented letters in a row, but other scripts read this way
    // have little else.
    let is_garbled = |name: &str| {
        name.split(|c: char| c.is_ascii())
            .any(|run| run.chars().count() > 2)
    };
    if let Some((name, _)) = log
        .columns
        .iter()
        .find(|(name, _)| encoding == decode::WINDOWS_1252 && is_garbled(name))
    {
        let name = message::quoted(name);
        log.warnings.push(format!(
            "The file was read as Windows-1252. If {name} looks wrong, save it as UTF-8."
        ));
    }
    Ok(log)
}

/// Reads a file that is already decoded.
pub fn read_log_text(text: &str, options: &ReadOptions) -> Result<Log> {
    check_size(text.len())?;
    read(text, decode::UTF_8, options)
}

/// Refuses a file of more than [`MAX_BYTES`]. A caller can use it before loading the file.
pub fn check_size(bytes: usize) -> Result<()> {
    if bytes > MAX_BYTES {
        let megabytes = bytes.div_ceil(1 << 20);
        refuse!(
            TooLarge,
            "The file has {megabytes} MB, and the limit is 200 MB. Export a shorter stretch or \
             fewer columns."
        );
    }
    Ok(())
}

fn read(text: &str, encoding: &'static str, options: &ReadOptions) -> Result<Log> {
    options.check()?;
    let text = text
        .trim_start_matches('\u{FEFF}')
        .trim_end_matches(['\0', '\u{1A}']);
    foreign::refuse_known_formats(text.as_bytes())?;
    foreign::refuse_binary(text.as_bytes())?;
    if records::trim(text).is_empty() {
        refuse!(InvalidLog, "The file is empty. Export the log again.");
    }

    let lines = Lines::new(text);
    let mut warnings = Vec::new();
    let below_header = lines.after(options.header_line.unwrap_or(0));
    if let Some(line) = options
        .header_line
        .filter(|_| below_header.take(1).count() == 0)
    {
        refuse!(
            InvalidOption,
            "headerLine is {line}, but the file has no lines after that."
        );
    }
    let separator = separator::find_separator(lines, options, &mut warnings)?;
    let body = Body::find(below_header, separator)?;
    let header = Header::find(lines, &body, options.header_line, &mut warnings)?;

    let rows = lines.after(body.first_line - 1);
    let survey = Survey::take(
        rows,
        !text.ends_with(['\n', '\r']),
        &body,
        &header,
        &mut warnings,
    )?;
    let skipped = survey.skipped.clone();
    let mut table = Table::read(rows, separator, &header, survey, options, &mut warnings)?;
    if warnings.len() > MAX_COLUMN_WARNINGS {
        let more = warnings.len() - MAX_COLUMN_WARNINGS;
        warnings.truncate(MAX_COLUMN_WARNINGS);
        warnings.push(format!("{more} more warnings about columns are not shown."));
    }

    let time = TimeColumn::find(&table, header.line.is_some(), options, &mut warnings)?;
    let sample_time = match time {
        Some(time) => put_on_grid(&mut table, time, options, &mut warnings)?,
        None if options.sample_time.is_some() => refuse!(
            InvalidOption,
            "sampleTime resamples the log, but no time column was found. Name one with \
             timeColumn, or leave out sampleTime."
        ),
        None => {
            // A file that is double-spaced throughout has lost nothing.
            if skipped.count + 1 != table.lines.len() {
                let outcome = "It was skipped. There is no time column, so if samples were lost \
                               there, write a row of NaN.";
                skipped.warn(
                    "An empty row or a comment stands between the rows",
                    outcome,
                    &mut warnings,
                );
            }
            None
        }
    };

    let format = Format {
        encoding,
        separator: separator.into(),
        decimal: table.decimal.into(),
        header_line: header.line,
        time_column: time.map(|time| table.columns[time.index].name.clone()),
        rows: table.columns[0].values.len(),
        units: table
            .columns
            .iter()
            .map(|column| column.unit.clone())
            .collect(),
    };
    let columns = table
        .columns
        .into_iter()
        .map(|column| (column.name, column.values))
        .collect();
    Ok(Log {
        columns,
        sample_time,
        warnings,
        format,
    })
}

/// Makes each row one period later than the row before, or marks that it is not. Returns the
/// period.
fn put_on_grid(
    table: &mut Table,
    time: TimeColumn,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Option<f64>> {
    let timeline = Timeline::arrange(table, time, warnings)?;
    timeline.warn_of_breaks(
        table,
        steps::GAP_PERIODS * options.sample_time.unwrap_or(0.0),
        warnings,
    );
    let Some(sample_time) = options.sample_time else {
        timeline.warn_of_uneven_steps(table, warnings);
        gaps::mark_gaps(table, &timeline);
        return Ok(timeline.period);
    };
    resample::resample(table, &timeline, sample_time, &options.hold)?;
    if let Some(own) = timeline.period.filter(|own| sample_time < 0.75 * own) {
        warnings.push(format!(
            "sampleTime is shorter than the log's own {}. The added rows are interpolated, not \
             measured.",
            message::seconds(own)
        ));
    }
    Ok(Some(sample_time))
}

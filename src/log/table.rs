//! The second pass over the rows: their values, as named columns.

use super::cell::Cell;
use super::dates::Stamps;
use super::decimal::{column_mark, proven_mark};
use super::header::Header;
use super::message::{Tally, quoted};
use super::names::make_distinct;
use super::options::ReadOptions;
use super::records::{Lines, Record, Splitter};
use super::survey::{Contents, Survey};
use super::units::split_unit;
use crate::error::{Result, refuse};

pub struct Table {
    pub columns: Vec<Column>,
    /// The line on which each row starts.
    pub lines: Vec<u32>,
    pub decimal: u8,
}

pub struct Column {
    pub name: String,
    pub unit: String,
    pub values: Vec<f64>,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Named,
    /// Numbers in the file's first column, with no name above them.
    UnnamedFirst,
    /// Dates or times of day, turned into seconds.
    Stamps,
}

/// A column while it is being read.
struct Source {
    position: usize,
    column: Column,
    decimal: u8,
    stamps: Stamps,
    unreadable: Tally,
}

impl Table {
    pub fn read(
        lines: Lines,
        separator: u8,
        header: &Header,
        survey: Survey,
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut sources = choose_sources(header, &survey, warnings)?;
        let given_mark = options.decimal.map(|mark| mark as u8);
        let file_mark = given_mark.or_else(|| proven_mark(&survey.columns));
        let mut decimal = file_mark;
        for source in &mut sources {
            let contents = &survey.columns[source.position];
            source.decimal = match given_mark {
                Some(mark) => mark,
                None => column_mark(
                    &source.column.name,
                    contents,
                    file_mark,
                    separator,
                    warnings,
                )?,
            };
            decimal = decimal.or((source.decimal == b',').then_some(b','));
        }
        fill(&mut sources, lines, separator, &survey)?;
        for source in &sources {
            let finding = format!(
                "Column {} has an unreadable value",
                quoted(&source.column.name)
            );
            source
                .unreadable
                .warn(&finding, "It was read as missing.", warnings);
        }

        join_dates_and_clocks(&mut sources);
        let mut columns = Vec::new();
        for Source {
            mut column, stamps, ..
        } in sources
        {
            if column.origin == Origin::Stamps {
                column.values =
                    stamps.into_seconds(&column, &survey.row_lines, options, warnings)?;
                column.unit = "s".into();
            }
            columns.push(column);
        }
        Ok(Self {
            columns,
            lines: survey.row_lines,
            decimal: decimal.unwrap_or(b'.'),
        })
    }

    #[inline(never)]
    pub fn line(&self, row: usize) -> usize {
        self.lines[row] as usize
    }

    /// Keeps the rows that are marked.
    #[inline(never)]
    pub fn retain(&mut self, keep: &[bool]) {
        for column in &mut self.columns {
            let mut marks = keep.iter();
            column.values.retain(|_| marks.next() == Some(&true));
        }
        let mut marks = keep.iter();
        self.lines.retain(|_| marks.next() == Some(&true));
    }
}

/// Every column but those of text, and those with neither a name nor a value.
fn choose_sources(
    header: &Header,
    survey: &Survey,
    warnings: &mut Vec<String>,
) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    // A separator at the start of every line makes no column.
    let is_void = |position: &usize| {
        survey.columns[*position].is_empty()
            && header.names.get(*position).is_none_or(String::is_empty)
    };
    let margin = (0..survey.columns.len()).take_while(is_void).count();
    for (position, contents) in survey
        .columns
        .iter()
        .enumerate()
        .filter(|column| !is_void(&column.0))
    {
        let name = header.names.get(position).cloned().unwrap_or_default();
        let shown = if name.is_empty() {
            (position - margin + 1).to_string()
        } else {
            quoted(&name)
        };
        let numbers = contents.numbers + contents.switches;
        if contents.is_empty() {
            warnings.push(format!("Column {shown} has no values."));
        } else if contents.texts.count > numbers + contents.stamps.count || is_words(contents) {
            warnings.push(format!(
                "Column {shown} holds text, as at {}. It was left out.",
                contents.texts.first()
            ));
            continue;
        } else if contents.other_units.count > 0 {
            refuse!(
                InvalidLog,
                "Column {shown} changes its unit from {} at {}. Export it in one unit.",
                contents.unit,
                contents.other_units.first()
            );
        }
        let origin = match position - margin {
            _ if contents.stamps.count > numbers => Origin::Stamps,
            0 if name.is_empty() => Origin::UnnamedFirst,
            _ => Origin::Named,
        };
        let units = [
            header.units.get(position).map_or("", String::as_str),
            split_unit(&name).1,
            &contents.unit,
        ];
        let unit = units
            .into_iter()
            .find(|unit| !matches!(*unit, "" | "-"))
            .unwrap_or_default()
            .into();
        let column = Column {
            name,
            unit,
            values: Vec::new(),
            origin,
        };
        sources.push(Source {
            position,
            column,
            decimal: b'.',
            stamps: Stamps::default(),
            unreadable: Tally::default(),
        });
    }
    if sources.is_empty() || survey.row_lines.is_empty() {
        refuse!(
            InvalidLog,
            "The file has no column of numbers. A log has one sample a line and one signal a \
             column."
        );
    }
    let mut names: Vec<_> = sources
        .iter_mut()
        .map(|source| (source.position - margin, &mut source.column.name))
        .collect();
    make_distinct(&mut names, header.line.unwrap_or(0), warnings);
    Ok(sources)
}

/// "on" and "off" among other words are states, not numbers.
fn is_words(contents: &Contents) -> bool {
    contents.numbers + contents.stamps.count == 0 && 10 * contents.texts.count > contents.switches
}

fn fill(sources: &mut [Source], mut lines: Lines, separator: u8, survey: &Survey) -> Result<()> {
    let rows = survey.row_lines.len();
    for source in sources
        .iter_mut()
        .filter(|source| source.column.origin != Origin::Stamps)
    {
        source.column.values = vec![f64::NAN; rows];
    }
    let mut splitter = Splitter::new(separator);
    let mut record = Record::default();
    let mut scratch = String::new();
    let mut notes = survey.note_lines.iter().peekable();
    for (row, line) in survey.row_lines.iter().enumerate() {
        while splitter.read(&mut lines, &mut record)? && record.line < *line as usize {}
        if notes.next_if_eq(&line).is_some() {
            continue;
        }
        for source in sources.iter_mut() {
            let cell = record.cell(source.position);
            let value = match (Cell::parse(cell), source.column.origin == Origin::Stamps) {
                (Cell::Missing, _) => continue,
                (Cell::Stamp(stamp), true) => {
                    source.stamps.set(row, rows, stamp, record.line, cell);
                    continue;
                }
                (Cell::Number(number), false) => number.value(source.decimal, &mut scratch),
                (Cell::Switch(is_on), false) => f64::from(u8::from(is_on)),
                _ => f64::NAN,
            };
            if value.is_finite() {
                source.column.values[row] = value;
            } else {
                source.unreadable.add(record.line, cell);
            }
        }
    }
    Ok(())
}

/// A column of dates and a column of times of day become one, under the name of the second.
fn join_dates_and_clocks(sources: &mut Vec<Source>) {
    let dates = sources
        .iter()
        .position(|source| source.stamps.is_dates_only());
    let clocks = sources
        .iter()
        .position(|source| source.stamps.is_clocks_only());
    if let (Some(dates), Some(clocks)) = (dates, clocks) {
        let taken = std::mem::take(&mut sources[dates].stamps);
        sources[clocks].stamps.add_dates(taken);
        sources.remove(dates);
    }
}

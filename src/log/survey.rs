//! The first pass over the rows: which lines are data, and what each column holds.

use super::MAX_CELLS;
use super::body::Body;
use super::cell::{Cell, is_value};
use super::header::Header;
use super::message::{Tally, quoted};
use super::number::Mark;
use super::records::{BLANKS, Lines, Record, Splitter, trim};
use super::units::is_among;
use crate::error::{Result, refuse};

/// More labelled rows than this at the end of the file are data.
const MAX_FOOTER_ROWS: usize = 50;

#[derive(Default)]
pub struct Survey {
    /// The line on which each row starts.
    pub row_lines: Vec<u32>,
    /// The rows that stand for a line of text, and so have no values.
    pub note_lines: Vec<u32>,
    pub columns: Vec<Contents>,
    /// Empty lines and comments between rows.
    pub skipped: Tally,
    /// The most cells in a row so far that ends in a value.
    widest_values: usize,
    notes: Tally,
    short_rows: Tally,
    long_rows: Tally,
    broken_rows: Tally,
}

/// What the cells of one column are.
#[derive(Clone, Default)]
pub struct Contents {
    pub numbers: usize,
    pub stamps: Tally,
    pub switches: usize,
    pub texts: Tally,
    /// Whether some number can be read only with a decimal point, or only with a decimal comma.
    pub proves_point: bool,
    pub proves_comma: bool,
    /// Numbers such as 1.234, and such as 1,234.
    pub ambiguous_points: Tally,
    pub ambiguous_commas: Tally,
    /// The first unit that follows a number, and the cells that have another.
    pub unit: String,
    pub other_units: Tally,
}

impl Survey {
    pub fn take(
        mut lines: Lines,
        is_cut_off: bool,
        body: &Body,
        header: &Header,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let width = if header.line.is_some() {
            header.names.len()
        } else {
            body.typical.len()
        };
        let mut survey = Self {
            columns: vec![Contents::default(); width],
            ..Self::default()
        };
        let mut splitter = Splitter::new(body.separator);
        let mut record = Record::default();
        // Held back until a row of data follows, as they may be the footer.
        let mut labelled = Vec::new();
        let mut skipped = survey.skipped.clone();
        while splitter.read(&mut lines, &mut record)? {
            if record.has_open_quote {
                refuse!(
                    InvalidLog,
                    "Line {} opens a quote (\") that is never closed. Close or remove it.",
                    record.line
                );
            }
            if record.filled_len() == 0 {
                skipped.add(record.line, "");
                continue;
            }
            let is_partial =
                is_cut_off && record.len() < body.needed() && lines.take(1).count() == 0;
            let is_total = record
                .cell(0)
                .starts_with(|c: char| c.is_ascii_alphabetic())
                && is_among(record.cell(0), "total totals sum summe mean average avg");
            if (is_partial || is_total || body.is_labelled(&record))
                && labelled.len() < MAX_FOOTER_ROWS
            {
                labelled.push(record.clone());
                continue;
            }
            for earlier in labelled.drain(..) {
                survey.add_labelled(&earlier, body, header)?;
            }
            survey.add_row(&record, body)?;
            if skipped.count > survey.skipped.count {
                survey.skipped = skipped.clone();
            }
        }

        let mut footer = Tally::default();
        for record in &labelled {
            footer.add(record.line, trim(record.source));
        }
        survey.notes.warn(
            "Text stands between the rows",
            "It was not read as data.",
            warnings,
        );
        survey.short_rows.warn(
            "A row has too few cells",
            "Its last columns were read as missing.",
            warnings,
        );
        survey
            .long_rows
            .warn("Text follows the last column", "It was left out.", warnings);
        survey.broken_rows.warn(
            "A quoted cell runs over several lines",
            "They were read as one row.",
            warnings,
        );
        footer.warn(
            "The file ends with a summary, a note or half a row",
            "It was left out.",
            warnings,
        );
        Ok(survey)
    }

    fn add_labelled(&mut self, record: &Record, body: &Body, header: &Header) -> Result<()> {
        let has_values = record.cells().any(is_value);
        if has_values && (body.needed()..=self.columns.len()).contains(&record.filled_len()) {
            return self.add_row(record, body);
        }
        let is_name =
            |cell: &&str| !cell.is_empty() && header.names.iter().any(|name| name == cell);
        let is_same_header = record
            .cells()
            .filter(|cell| !cell.is_empty())
            .eq(header.names.iter().filter(|name| !name.is_empty()));
        if !has_values && !is_same_header && record.cells().take(64).filter(is_name).count() > 1 {
            refuse!(
                InvalidLog,
                "Line {} ({}) starts a second table with other columns. Save each table as a file \
                 of its own.",
                record.line,
                quoted(trim(record.source))
            );
        }
        self.notes.add(record.line, trim(record.source));
        self.note_lines.push(record.line as u32);
        self.count_row(record.line)
    }

    fn add_row(&mut self, record: &Record, body: &Body) -> Result<()> {
        let line = record.line;
        let width = self.columns.len();
        if record.cells().skip(width).any(is_value) {
            refuse!(
                InvalidLog,
                "Line {line} ({}) has {} cells, but the table has {width} columns. Look for a \
                 missing line break, or a separator inside a number or a text that has no quotes.",
                quoted(trim(record.source)),
                record.filled_len()
            );
        }
        if record.filled_len() > width {
            self.long_rows
                .add(line, record.cell(record.filled_len() - 1));
        }
        if record.len() < body.needed() && body.separator == BLANKS {
            refuse!(
                InvalidLog,
                "Line {line} ({}) has {} of {width} cells, and spaces do not show which are \
                 missing. Write NaN for a missing value.",
                quoted(trim(record.source)),
                record.len()
            );
        }
        if record.len() < self.widest_values.max(body.needed()) {
            self.short_rows.add(line, "");
        }
        if record.len() > self.widest_values && is_value(record.cell(record.len() - 1)) {
            self.widest_values = record.len();
        }
        if record.last_line > line {
            self.broken_rows.add(line, "");
        }
        for (contents, cell) in self.columns.iter_mut().zip(record.cells()) {
            contents.add(line, cell);
        }
        self.count_row(line)
    }

    #[inline(never)]
    fn count_row(&mut self, line: usize) -> Result<()> {
        self.row_lines.push(line as u32);
        if self.row_lines.len() > super::MAX_ROWS
            || self.row_lines.len() > MAX_CELLS / self.columns.len().max(1)
        {
            refuse!(
                TooLarge,
                "At line {line} the log passes 10 million rows or 50 million cells. Export a \
                 shorter stretch or fewer columns."
            );
        }
        Ok(())
    }
}

impl Contents {
    fn add(&mut self, line: usize, cell: &str) {
        match Cell::parse(cell) {
            Cell::Missing => {}
            Cell::Text => self.texts.add(line, cell),
            Cell::Stamp(_) => self.stamps.add(line, cell),
            Cell::Switch(_) => self.switches += 1,
            Cell::Number(number) => {
                self.numbers += 1;
                match number.mark {
                    Mark::None => {}
                    Mark::Proves(b'.') => self.proves_point = true,
                    Mark::Proves(_) => self.proves_comma = true,
                    Mark::Ambiguous(b'.') => self.ambiguous_points.add(line, cell),
                    Mark::Ambiguous(_) => self.ambiguous_commas.add(line, cell),
                }
                if self.unit.is_empty() {
                    self.unit.push_str(number.unit);
                } else if !number.unit.is_empty() && number.unit != self.unit {
                    self.other_units.add(line, cell);
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.numbers + self.stamps.count + self.switches + self.texts.count == 0
    }
}

//! One sheet's table, written out between tabs.

use crate::base::order::sort_by_key;
use std::cmp::Reverse;

use super::archive::too_large;
use super::cells::{Cell, Merged, Row, Shared, each_row, reference};
use super::survey::Survey;
use crate::base::error::{Result, refuse};
use crate::log::message::{LEFT_OUT, Tally};
use crate::log::syntax::cell::is_value;
use crate::log::syntax::words::inside_quotes;

/// The rows as text, with the corrections that only a whole first pass can find.
#[derive(Default)]
pub struct Sheet {
    pub text: String,
    /// The rows so far, and the most columns in any.
    rows: usize,
    width: usize,
    has_numbers: bool,
    /// For each column, whether its cells from row `top` on are left out.
    beside: Vec<bool>,
    top: usize,
    /// The merged cells to come, last first, and those that reach the row, with their content.
    merged: Vec<Merged>,
    open: Vec<(Merged, Cell, String)>,
    /// Whether a formula's result of 0 only stands in for one.
    zeros_are_unknown: bool,
    has_totals: bool,
    notes: Tally,
    uncomputed: Tally,
    totals: Tally,
}

impl Sheet {
    /// `limit` bounds the text, as a few bytes of XML can place a cell far away. `is_stale` says
    /// that the workbook asks for its formulas to be computed when it is opened.
    pub fn read(
        xml: &str,
        shared: &Shared,
        limit: usize,
        is_stale: bool,
    ) -> Result<(Self, Survey)> {
        let mut survey = Survey::default();
        let mut sheet = Self::default();
        let mut merged = each_row(xml, shared, limit, &mut |row| {
            survey.add(row);
            sheet.write(row, limit)
        })?;
        sort_by_key(&mut merged, |cell| Reverse(cell.first_row));
        let (beside, top) = survey.beside();
        let zeros_are_unknown = is_stale && survey.has_only_zero_results();
        let has_totals = survey.has_totals();
        let has_extras = has_totals || beside.contains(&true) || !merged.is_empty();
        if has_extras || zeros_are_unknown || survey.grows {
            let last = beside.iter().rposition(|is_beside| !is_beside);
            sheet = Self {
                width: last.map_or(0, |last| last + 1),
                beside,
                top,
                merged,
                zeros_are_unknown,
                has_totals,
                ..Self::default()
            };
            each_row(xml, shared, limit, &mut |row| sheet.write(row, limit))?;
        }
        Ok((sheet, survey))
    }

    /// The CSV file that was pasted into its one column, if it has that.
    pub fn pasted(&self) -> Option<String> {
        let is_row = |line: &str| !is_value(line) && line.split([',', ';', '|', ' ']).any(is_value);
        let rows = self.text.lines().filter(|line| is_row(line));
        (self.width == 1 && 2 * rows.count() >= self.rows).then(|| unquoted(&self.text))
    }

    /// Of what was left out. Refuses a sheet of which that leaves nothing.
    pub fn warn(&self, warnings: &mut Vec<String>) -> Result<()> {
        let advice = "Open the workbook in a spreadsheet program and save it, which computes them.";
        if self.uncomputed.count > 0 && !self.has_numbers {
            refuse!(InvalidLog, "The sheet's formulas have no results. {advice}");
        }
        let outcome = format!("They were read as missing. {advice}");
        let finding = "Formulas were never computed";
        self.uncomputed.warn(finding, &outcome, warnings);
        let finding = "A cell stands beside the table";
        self.notes.warn(finding, LEFT_OUT, warnings);
        self.totals.warn("A row holds totals", LEFT_OUT, warnings);
        Ok(())
    }

    /// A row is filled up to the width of those above, as a sheet stores no empty cells.
    fn write(&mut self, row: &mut Row, limit: usize) -> Result<()> {
        self.fill_merged(row);
        let number = row.number;
        let is_note =
            |cell: &mut Cell| number >= self.top && self.beside.get(cell.column) == Some(&true);
        for note in row.cells.extract_if(.., is_note) {
            self.notes.add(number, &reference(note.column, number));
        }
        if self.has_totals && row.is_total() {
            self.totals.add(number, "");
            return Ok(());
        }
        self.repeat('\n', number.saturating_sub(self.rows + 1));
        self.rows = number;
        let mut column = 0;
        for cell in &row.cells {
            self.repeat('\t', cell.column.saturating_sub(column));
            column = cell.column;
            if cell.is_formula && (cell.text.is_empty() || self.zeros_are_unknown) {
                self.uncomputed.add(number, &reference(column, number));
                self.text.push_str("NaN");
            } else {
                self.has_numbers |= cell.is_value;
                self.text.push_str(row.text_of(cell));
            }
        }
        self.width = self.width.max(column + 1);
        self.repeat('\t', self.width - column - 1);
        self.text.push('\n');
        if self.text.len() > limit {
            return Err(too_large(limit));
        }
        Ok(())
    }

    /// A merged cell holds its value once, and means it for each row of values. A heading that is
    /// merged down beside a row of units stays one heading.
    fn fill_merged(&mut self, row: &mut Row) {
        let number = row.number;
        self.open.retain(|(merged, ..)| merged.last_row >= number);
        if !self.open.is_empty() && row.values() > 0 {
            for (_, cell, text) in &self.open {
                let mut cell = cell.clone();
                cell.text = row.text.len()..row.text.len() + text.len();
                row.text.push_str(text);
                row.cells.push(cell);
            }
            if !row.cells.is_sorted_by_key(|cell| cell.column) {
                sort_by_key(&mut row.cells, |cell| cell.column);
            }
            row.cells.dedup_by_key(|cell| cell.column);
        }
        while let Some(merged) = self.merged.pop_if(|next| next.first_row <= number) {
            let found = row
                .cells
                .binary_search_by_key(&merged.column, |cell| cell.column);
            // Merged cells never overlap, in a sound file.
            if let Some(cell) = found.ok().map(|index| &row.cells[index])
                && !self
                    .open
                    .iter()
                    .any(|(other, ..)| other.column == cell.column)
            {
                self.open
                    .push((merged, cell.clone(), row.text_of(cell).into()));
            }
        }
    }

    fn repeat(&mut self, character: char, count: usize) {
        self.text.extend(std::iter::repeat_n(character, count));
    }
}

/// The lines as their cells held them.
fn unquoted(text: &str) -> String {
    let mut lines = String::new();
    for line in text.split_terminator('\n') {
        match inside_quotes(line) {
            Some(inner) => lines.push_str(&inner.replace("\"\"", "\"")),
            None => lines.push_str(line),
        }
        lines.push('\n');
    }
    lines
}

//! Text to lines, and lines to cells.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::error::{Result, refuse};

/// As a separator, any run of spaces and tabs.
pub const BLANKS: u8 = b' ';
/// The separators that are found without being named, the likeliest first where several fit.
pub const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];

const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_CELLS_PER_LINE: usize = 16_384;
/// A quote that stays open for longer is a stray one.
const MAX_QUOTED_LINES: usize = 20;

/// Numbered lines that end in LF, CR LF or CR.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    #[inline(never)]
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            number: 0,
        }
    }

    /// Without the lines up to and including line `number`.
    #[inline(never)]
    pub fn after(mut self, number: usize) -> Self {
        while self.number < number && self.next().is_some() {}
        self
    }

    /// The start of the text, which is enough to tell its layout.
    pub fn sample(self) -> Self {
        let mut end = self;
        let mut filled = 0;
        while filled < 1000 && self.rest.len() - end.rest.len() < MAX_LINE_BYTES {
            let Some((_, line)) = end.next() else { break };
            filled += usize::from(!trim(line).is_empty() && comment_text(line).is_none());
        }
        Self {
            rest: &self.rest[..self.rest.len() - end.rest.len()],
            ..self
        }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let length = self
            .rest
            .bytes()
            .position(|byte| matches!(byte, b'\n' | b'\r'))
            .unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(length);
        let ending = match rest.as_bytes() {
            // Python's csv module writes this on Windows when the file is opened in text mode.
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            [_, ..] => 1,
            [] => 0,
        };
        self.rest = &rest[ending..];
        self.number += 1;
        Some((self.number, line))
    }
}

/// Also removes the byte-order marks of joined files, and the padding that a power cut leaves.
#[inline(never)]
pub fn trim(text: &str) -> &str {
    if let [b'!'..=b'~', .., b'!'..=b'~'] = text.as_bytes() {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\0' | '\u{1A}'))
}

/// What follows the comment mark, if the line has one.
#[inline(never)]
pub fn comment_text(line: &str) -> Option<&str> {
    const SPREADSHEET_ERRORS: [&str; 7] = [
        "#N/A", "#NV", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
    ];
    let line = trim(line);
    let marked = matches!(
        line.as_bytes(),
        [b'#' | b'%', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..]
    );
    (marked
        && !SPREADSHEET_ERRORS
            .iter()
            .any(|error| line.starts_with(error)))
    .then(|| trim(line.trim_start_matches(['#', '%', '/', '`'])))
}

/// One row of cells. Comments and ruled lines have none.
#[derive(Clone, Default)]
pub struct Record<'a> {
    pub line: usize,
    /// Later than `line` where a quoted cell holds a line break.
    pub last_line: usize,
    /// Its first line, as written.
    pub source: &'a str,
    pub has_open_quote: bool,
    text: String,
    ends: Vec<usize>,
}

impl Record<'_> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of cells up to the last one that is not empty.
    #[inline(never)]
    pub fn filled_len(&self) -> usize {
        (0..self.len())
            .rfind(|index| !self.cell(*index).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// Trimmed, and empty past the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        let Some(end) = self.ends.get(index) else {
            return "";
        };
        &self.text[if index == 0 { 0 } else { self.ends[index - 1] }..*end]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.cell(index))
    }

    fn push(&mut self, cell: &str, separator: u8) {
        let is_half_day = cell.eq_ignore_ascii_case("am") || cell.eq_ignore_ascii_case("pm");
        if separator == BLANKS && is_half_day && self.cell(self.len().wrapping_sub(1)).contains(':')
        {
            self.ends.pop();
        }
        if cell.starts_with(is_full_width)
            && cell.chars().all(|c| is_full_width(c) || ".,-".contains(c))
        {
            self.text.extend(cell.chars().map(|c| {
                if is_full_width(c) {
                    char::from((c as u32 - 0xFEE0) as u8)
                } else {
                    c
                }
            }));
        } else {
            self.text.push_str(cell);
        }
        self.ends.push(self.text.len());
    }
}

/// The digits and signs that East Asian keyboards type.
fn is_full_width(character: char) -> bool {
    ('＋'..='：').contains(&character)
}

/// Splits lines with `csv-core`, a line at a time so that line numbers hold for any line ending.
pub struct Splitter {
    pub separator: u8,
    parser: Reader,
    input: Vec<u8>,
    output: Vec<u8>,
}

impl Splitter {
    #[inline(never)]
    pub fn new(separator: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Self {
            separator,
            parser,
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    /// Fills `record` from the next line, or returns false at the end.
    #[inline(never)]
    pub fn read<'a>(&mut self, lines: &mut Lines<'a>, record: &mut Record<'a>) -> Result<bool> {
        let Some((number, line)) = lines.next() else {
            return Ok(false);
        };
        let is_ruled = line.bytes().all(|byte| b"-=+|: ".contains(&byte)) && line.contains("---");
        let is_skipped = is_ruled || comment_text(line).is_some();
        self.split(number, if is_skipped { "" } else { line }, lines, record)?;
        record.source = line;
        Ok(true)
    }

    /// Every record that has cells.
    pub fn read_all<'a>(&mut self, mut lines: Lines<'a>) -> Result<Vec<Record<'a>>> {
        let mut records = Vec::new();
        let mut record = Record::default();
        while self.read(&mut lines, &mut record)? {
            if record.filled_len() > 0 {
                records.push(record.clone());
            }
        }
        Ok(records)
    }

    /// Splits `line`, taking more from `following` while a quote is open.
    pub fn split(
        &mut self,
        number: usize,
        line: &str,
        following: &mut Lines,
        record: &mut Record,
    ) -> Result<()> {
        (record.line, record.last_line) = (number, number);
        record.text.clear();
        record.ends.clear();
        self.parser.reset();
        let mut ahead = *following;
        let mut line = line;
        let mut written = 0;
        record.has_open_quote = loop {
            if self.feed(line, &mut written, record)? {
                *following = ahead;
                break false;
            }
            match ahead.next() {
                Some(next) if next.0 - number < MAX_QUOTED_LINES => (record.last_line, line) = next,
                _ => break true,
            }
        };
        Ok(())
    }

    /// Returns whether the record is complete. `written` is the length of the cell that is still
    /// open.
    fn feed(&mut self, line: &str, written: &mut usize, record: &mut Record) -> Result<bool> {
        if line.len() > MAX_LINE_BYTES {
            refuse!(
                TooLarge,
                "Line {} is longer than 1 MB. A log has one sample a line.",
                record.last_line
            );
        }
        self.input.clear();
        if self.separator == BLANKS {
            self.input.extend(
                trim(line)
                    .bytes()
                    .map(|byte| if byte == b'\t' { BLANKS } else { byte }),
            );
        } else {
            self.input.extend_from_slice(line.as_bytes());
        }
        self.input.push(b'\n');
        self.output
            .resize(self.output.len().max(*written + self.input.len() + 1), 0);

        let mut input = self.input.as_slice();
        loop {
            // The parser sees a quote only at the very start of a cell.
            while let (0, [b' ', rest @ ..]) = (*written, input) {
                input = rest;
            }
            let (result, read, added) = self.parser.read_field(input, &mut self.output[*written..]);
            input = &input[read..];
            *written += added;
            let ReadFieldResult::Field { record_end } = result else {
                return Ok(*written == 0);
            };
            record.push(
                trim(str::from_utf8(&self.output[..*written]).unwrap_or_default()),
                self.separator,
            );
            *written = 0;
            if record_end {
                return Ok(true);
            }
            if record.len() >= MAX_CELLS_PER_LINE {
                refuse!(
                    TooLarge,
                    "Line {} has more than {MAX_CELLS_PER_LINE} cells. A log has one sample a \
                     line.",
                    record.line
                );
            }
        }
    }
}

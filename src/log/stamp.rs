//! Dates and times of day, as they are written.

use super::number::count_digits;
use super::options::DateOrder::{self, DayFirst, MonthFirst, YearFirst};
use super::units::is_among;

/// A date, a time of day, or both.
#[derive(Clone, Copy, Default)]
pub struct Stamp {
    pub date: Option<Date>,
    pub clock: Option<Clock>,
}

/// Three numbers, whose order only the whole column can tell.
#[derive(Clone, Copy, PartialEq)]
pub struct Date {
    parts: [u16; 3],
    style: Style,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// A leading four-digit year or a month's name leaves no doubt.
    Known(DateOrder),
    Dots,
    Slashes,
    Dashes,
}

#[derive(Clone, Copy)]
pub struct Clock {
    /// Since midnight, in UTC if an offset is written.
    pub seconds: i32,
    pub nanoseconds: u32,
    pub form: ClockForm,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ClockForm {
    Full,
    /// 12:30.5
    MinutesSeconds,
    /// 12:30, read as hours and minutes.
    TwoNumbers,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        let mut text = Cursor(cell.as_bytes());
        if let Some(clock) = text.clock() {
            return text.0.is_empty().then_some(Self {
                date: None,
                clock: Some(clock),
            });
        }
        let mut text = Cursor(cell.as_bytes());
        let date = Some(text.date()?);
        if text.0.is_empty() {
            return Some(Self { date, clock: None });
        }
        // A comma counts only before a space, or a row's date and time cells would pass for one.
        if text.take(b",").is_some() && !text.0.starts_with(b" ") {
            return None;
        }
        text.take(b"T _-")?;
        text.skip(b" ");
        let clock = Some(text.clock()?);
        text.0.is_empty().then_some(Self { date, clock })
    }
}

impl Date {
    /// The orders in which people write a date that looks like this one.
    pub fn usual_orders(self) -> &'static [DateOrder] {
        match self.style {
            Style::Known(_) | Style::Dots => &[DayFirst],
            Style::Dashes if self.parts[2] < 100 => &[DayFirst, MonthFirst, YearFirst],
            Style::Slashes | Style::Dashes => &[DayFirst, MonthFirst],
        }
    }

    /// Days since a fixed origin, if there is such a date.
    pub fn days(self, order: DateOrder) -> Option<i32> {
        let [first, second, third] = self.parts.map(i32::from);
        let (year, month, day) = match if let Style::Known(order) = self.style {
            order
        } else {
            order
        } {
            DayFirst => (third, second, first),
            MonthFirst => (third, first, second),
            YearFirst => (first, second, third),
        };
        let year = match year {
            0..70 => year + 2000,
            70..100 => year + 1900,
            _ => year,
        };
        // Years that start in March have their leap day last.
        let month_start = |month: i32| {
            let (year, month) = if month < 3 {
                (year - 1, month + 9)
            } else {
                (year, month - 3)
            };
            365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
        };
        let exists = (1..=12).contains(&month)
            && (1..=month_start(month + 1) - month_start(month)).contains(&day);
        exists.then(|| month_start(month) + day)
    }
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn advance(&mut self, length: usize) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(length);
        taken
    }

    #[inline(never)]
    fn take(&mut self, any_of: &[u8]) -> Option<u8> {
        let byte = *self.0.first().filter(|byte| any_of.contains(byte))?;
        self.advance(1);
        Some(byte)
    }

    #[inline(never)]
    fn skip(&mut self, any_of: &[u8]) {
        while self.take(any_of).is_some() {}
    }

    fn digits_ahead(&self) -> usize {
        count_digits(self.0)
    }

    /// A number of one to `most` digits.
    #[inline(never)]
    fn number(&mut self, most: usize) -> Option<u32> {
        let digits = self.advance(self.digits_ahead().min(most));
        (!digits.is_empty()).then(|| {
            digits
                .iter()
                .fold(0, |value, digit| 10 * value + u32::from(digit - b'0'))
        })
    }

    #[inline(never)]
    fn word(&mut self) -> &'a str {
        let letters = self
            .0
            .iter()
            .take_while(|byte| byte.is_ascii_alphabetic())
            .count();
        str::from_utf8(self.advance(letters)).unwrap_or_default()
    }

    #[inline(never)]
    fn month_name(&mut self) -> Option<u32> {
        const MONTHS: [&str; 12] = [
            "jan january",
            "feb february",
            "mar march",
            "apr april",
            "may",
            "jun june",
            "jul july",
            "aug august",
            "sep sept september",
            "oct october",
            "nov november",
            "dec december",
        ];
        let word = self.word();
        (1..)
            .zip(MONTHS)
            .find(|(_, names)| is_among(word, names))
            .map(|month| month.0)
    }

    fn date(&mut self) -> Option<Date> {
        let date = |parts: [u32; 3], style| {
            Some(Date {
                parts: parts.map(|part| part as u16),
                style,
            })
        };
        let leading = self.digits_ahead();
        if leading == 8 {
            return date(
                [self.number(4)?, self.number(2)?, self.number(2)?],
                Style::Known(YearFirst),
            );
        }
        if leading == 0 {
            let month = self.month_name()?;
            self.take(b" -/")?;
            let day = self.number(2)?;
            self.take(b" -/,")?;
            self.skip(b" ");
            return date([month, day, self.number(4)?], Style::Known(MonthFirst));
        }
        let first = self.number(4)?;
        let between = self.take(b"-/. ")?;
        let is_named = self.digits_ahead() == 0;
        let second = if is_named {
            self.month_name()?
        } else {
            self.number(2)?
        };
        self.take(&[between])?;
        let ends_in_year = matches!(self.digits_ahead(), 2 | 4);
        let style = match (leading, between) {
            (_, b' ') if !is_named => return None,
            (4, _) => Style::Known(YearFirst),
            _ if leading == 3 || !ends_in_year => return None,
            _ if is_named => Style::Known(DayFirst),
            (_, b'.') => Style::Dots,
            (_, b'/') => Style::Slashes,
            _ => Style::Dashes,
        };
        date([first, second, self.number(4)?], style)
    }

    fn clock(&mut self) -> Option<Clock> {
        let (mut first, second, third) = if self.digits_ahead() == 6 {
            (self.number(2)?, self.number(2)?, self.number(2))
        } else {
            let first = self.number(5)?;
            self.take(b":")?;
            (
                first,
                self.number(2)?,
                if self.take(b":").is_some() {
                    Some(self.number(2)?)
                } else {
                    None
                },
            )
        };
        if second > 59 || third > Some(60) {
            return None;
        }
        let has_fraction = self.take(b".,:").is_some();
        let nanoseconds = if has_fraction { self.nanoseconds()? } else { 0 };
        let mut form = match (third, has_fraction) {
            (Some(_), _) => ClockForm::Full,
            (None, true) => ClockForm::MinutesSeconds,
            (None, false) => ClockForm::TwoNumbers,
        };

        let is_spaced = self.0.starts_with(b" ");
        let mut zone = self.spaced_word();
        if is_among(zone, "am pm") {
            first = first % 12 + if is_among(zone, "pm") { 12 } else { 0 };
            form = ClockForm::Full;
            zone = self.spaced_word();
        }
        // After a space, "-10" is a number of its own and "-10:00" an offset.
        let is_number = is_spaced && zone.is_empty() && (1..5).contains(&self.0.len());
        if is_number || zone.len() > 4 || zone.bytes().any(|letter| letter.is_ascii_lowercase()) {
            return None;
        }
        let written = match form {
            ClockForm::MinutesSeconds => 60 * first + second,
            _ => 3600 * first + 60 * second + third.unwrap_or(0),
        };
        Some(Clock {
            seconds: written as i32 - self.offset()?,
            nanoseconds,
            form,
        })
    }

    fn nanoseconds(&mut self) -> Option<u32> {
        let digits = self.digits_ahead().min(9);
        let nanoseconds = self.number(digits)? * 10_u32.pow(9 - digits as u32);
        self.advance(self.digits_ahead());
        Some(nanoseconds)
    }

    #[inline(never)]
    fn spaced_word(&mut self) -> &'a str {
        self.skip(b" ");
        self.0 = self.0.strip_prefix("\u{202F}".as_bytes()).unwrap_or(self.0);
        self.word()
    }

    /// Seconds ahead of UTC.
    fn offset(&mut self) -> Option<i32> {
        let Some(sign) = self.take(b"+-") else {
            return Some(0);
        };
        let hours = self.number(2)?;
        self.take(b":");
        let seconds = (3600 * hours + 60 * self.number(2).unwrap_or(0)) as i32;
        Some(if sign == b'-' { -seconds } else { seconds })
    }
}

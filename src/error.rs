//! The one error type. Bad input is an error; the outcome of a solve is a status.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// What kind of input was at fault. `LingpError.code` in JavaScript is [`ErrorCode::as_str`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    InvalidOption,
    InvalidData,
    InvalidRequest,
    InvalidFormula,
    NotConvex,
    InvalidLog,
    InvalidSave,
    TooLarge,
    Cancelled,
}

impl ErrorCode {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::InvalidOption => "invalidOption",
            Self::InvalidData => "invalidData",
            Self::InvalidRequest => "invalidRequest",
            Self::InvalidFormula => "invalidFormula",
            Self::NotConvex => "notConvex",
            Self::InvalidLog => "invalidLog",
            Self::InvalidSave => "invalidSave",
            Self::TooLarge => "tooLarge",
            Self::Cancelled => "cancelled",
        }
    }
}

/// The message names the option, signal, row or line at fault, and the way out.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub code: ErrorCode,
    pub message: String,
    /// For an error in a formula: its text, and the position in it, counted in characters from 0.
    pub formula: Option<(String, usize)>,
}

impl Error {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            formula: None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error`] with the given code and formatted message.
macro_rules! refuse {
    ($code:ident, $($message:tt)+) => {
        return Err($crate::Error::new($crate::ErrorCode::$code, format!($($message)+)))
    };
}
pub(crate) use refuse;

/// A sentence that helps with an unknown name: the nearest known one, or the list of them.
pub(crate) fn suggestion(unknown: &str, known: &[&str]) -> String {
    const LISTED: usize = 12;
    let short = |name: &str| {
        name.chars()
            .take(64)
            .collect::<String>()
            .to_ascii_lowercase()
    };
    let distance = |name: &str| strsim::osa_distance(&short(unknown), &short(name));
    match known.iter().min_by_key(|name| distance(name)) {
        None => "There are none.".into(),
        Some(nearest) if distance(nearest) <= 1 + short(unknown).chars().count() / 3 => {
            format!("Did you mean \"{nearest}\"?")
        }
        Some(_) => {
            let more = if known.len() > LISTED { ", …" } else { "" };
            format!(
                "Choose from \"{}\"{more}.",
                known[..known.len().min(LISTED)].join("\", \"")
            )
        }
    }
}

/// Refuses a key of `option` that is not one of the `known` names of this `kind`.
pub(crate) fn check_names(
    keys: &mut dyn Iterator<Item = &String>,
    known: &[&str],
    option: &str,
    kind: &str,
) -> Result<()> {
    for key in keys {
        if !known.contains(&key.as_str()) {
            refuse!(
                InvalidOption,
                "{option} names \"{key}\", but the model has no such {kind}. {}",
                suggestion(key, known)
            );
        }
    }
    Ok(())
}

/// A number for a message. JSON has no infinity, so it arrives as the largest number.
pub(crate) fn shown(value: f64) -> String {
    match value.abs() {
        size if size >= f64::MAX => if value > 0.0 { "Infinity" } else { "-Infinity" }.into(),
        size if size >= 1e16 || (size < 1e-6 && size > 0.0) => format!("{value:e}"),
        _ => value.to_string(),
    }
}

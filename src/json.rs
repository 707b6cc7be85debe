//! Reads options and saved state from JSON, with errors that name the path at fault.

use crate::error::{Error, ErrorCode, Result, refuse, suggestion};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Named things in the order given.
pub type Named<T> = indexmap::IndexMap<String, T>;

/// `what` names the whole, as in "the controller's options".
pub fn parse<T: DeserializeOwned>(text: &str, what: &str, code: ErrorCode) -> Result<T> {
    let mut reader = serde_json::Deserializer::from_str(text);
    serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| explain(&error.path().to_string(), &error.inner().to_string(), what, code))
}

fn explain(path: &str, cause: &str, what: &str, code: ErrorCode) -> Error {
    // The position refers to text that the user never saw.
    let cause = cause.rsplit_once(" at line ").map_or(cause, |(cause, _)| cause);
    let quoted: Vec<&str> = cause.split('`').skip(1).step_by(2).collect();
    let place = if path == "." { what.to_owned() } else { format!("\"{path}\" in {what}") };
    let message = match quoted.split_first() {
        Some((name, known)) if cause.starts_with("unknown field") => {
            format!("Unknown option {place}. {}", suggestion(name, known))
        }
        Some((name, known)) if cause.starts_with("unknown variant") => {
            format!("{place} cannot be \"{name}\". {}", suggestion(name, known))
        }
        _ => {
            let plain = [
                ("expected usize", "expected a whole number, 0 or more, within its limit"),
                ("expected u64", "expected a whole number, 0 or more"),
                ("expected f64", "expected a number"),
                ("invalid type: ", "got "),
                ("invalid value: ", "got "),
                ("floating point", "the number"),
                ("sequence", "list"),
                ("a map", "an object"),
                ("got map", "got an object"),
                ("expected struct ", "expected an object of type "),
                ("expected value", "expected one of its names as a string"),
                ("`1.7976931348623157e+308`", "Infinity"),
            ];
            format!(
                "Invalid {place}: {}.",
                plain.iter().fold(cause.to_owned(), |text, (from, to)| text.replace(from, to))
            )
        }
    };
    Error::new(code, message)
}

pub(crate) fn write(value: &impl Serialize) -> String {
    // Fails only for a map whose keys are not strings, and there is none.
    serde_json::to_string(value).unwrap_or_default()
}

/// Reads a saved object, after checking that it is of this `format` and not newer than `version`.
pub(crate) fn parse_saved<T: DeserializeOwned>(text: &str, format: &str, version: u64) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<String>,
        version: Option<u64>,
    }
    let what = format!("the saved {format}");
    let header: Header = parse(text, &what, ErrorCode::InvalidSave)?;
    if header.format.as_deref() != Some(format) {
        let found = header.format.map_or("missing".into(), |found| format!("\"{found}\""));
        refuse!(InvalidSave, "This is not a saved {format}: its \"format\" is {found}. Pass what toJSON() returned.");
    }
    match header.version {
        Some(found) if found > version => refuse!(
            InvalidSave,
            "This {format} has format version {found}, which is newer than this release reads ({version}). Upgrade lingp."
        ),
        None | Some(0) => refuse!(InvalidSave, "The saved {format} is damaged: it has no valid \"version\"."),
        Some(_) => parse(text, &format!("{what}, which is damaged"), ErrorCode::InvalidSave),
    }
}

//! Column names: made distinct, and what they say about time.

use super::message::{Tally, quoted};
use super::units::{is_among, seconds_in, split_unit};
use crate::Named;

/// Numbers the unnamed columns by their position, and gives a repeated name the suffix _2, _3, …
pub fn make_distinct(names: &mut [(usize, &mut String)], line: usize, warnings: &mut Vec<String>) {
    // Each name in the file, with the last suffix tried for it.
    let mut taken: Named<usize> = names
        .iter()
        .map(|(_, name)| (name.to_string(), 0))
        .collect();
    let mut repeats = Tally::default();
    let mut first_new_name = String::new();
    for (position, name) in names {
        let is_unnamed = name.is_empty();
        let stem = if is_unnamed {
            format!("column{}", *position + 1)
        } else {
            name.clone()
        };
        let mut suffix = taken
            .get(&stem)
            .map_or(0, |last| last.max(&usize::from(is_unnamed)).to_owned())
            + 1;
        **name = stem.clone();
        while suffix > 1 {
            **name = format!("{stem}_{suffix}");
            if !taken.contains_key(name.as_str()) {
                break;
            }
            suffix += 1;
        }
        if suffix > 1 && !is_unnamed {
            if repeats.count == 0 {
                first_new_name = quoted(name);
            }
            repeats.add(line, &stem);
        }
        if !is_unnamed {
            taken.insert(stem, suffix);
        }
        taken.insert(name.clone(), taken.get(name).copied().unwrap_or(1));
    }
    repeats.warn(
        "A name is repeated",
        &format!("Later ones are numbered, as in {first_new_name}."),
        warnings,
    );
}

#[derive(Clone, Copy, PartialEq)]
pub enum TimeLikeness {
    /// "Time (sec)", "elapsed_ms"
    Certain,
    /// "t", "residence time": time only if the values behave like it.
    Possible,
}

const TIME_WORDS: &str = "time timestamp datetime elapsed epoch zeit zeitstempel uhrzeit tiempo \
                          tempo tijd tid czas время 时间 時間 時刻";

pub fn time_likeness(name: &str) -> Option<TimeLikeness> {
    let words = words(split_unit(name).0);
    let is_time = |word: &&str| is_among(word, TIME_WORDS);
    let is_filler = |word: &&str| {
        seconds_in(word).is_some() || is_among(word, "stamp unix utc rel relative in date")
    };
    let has_time_unit = time_unit(name).is_some();
    if words.iter().any(is_time) {
        let is_certain = words.iter().all(|word| is_time(word) || is_filler(word));
        return Some(if is_certain {
            TimeLikeness::Certain
        } else {
            TimeLikeness::Possible
        });
    }
    let is_possible = match words[..] {
        // A capital T is a temperature. X_Value is LabVIEW's name.
        ["t"] | ["X", "Value"] => true,
        [word] if is_among(word, "temps date datum ts uptime runtime") => true,
        [letter] if letter.len() == 1 => seconds_in(split_unit(name).1).is_some(),
        _ => has_time_unit,
    };
    is_possible.then_some(TimeLikeness::Possible)
}

#[inline(never)]
pub fn is_time_name(name: &str) -> bool {
    name == "t" || time_likeness(name) == Some(TimeLikeness::Certain)
}

/// The seconds in the unit that ends the name, as in "Time (min)" or "t_ms".
#[inline(never)]
pub fn time_unit(name: &str) -> Option<f64> {
    match split_unit(name) {
        (name, "") => words(name).last().and_then(|word| seconds_in(word)),
        (_, unit) => seconds_in(unit),
    }
}

/// Split at punctuation, and at the capitals of camel case.
fn words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut previous = ' ';
    for (at, character) in name.char_indices() {
        let is_punctuation = character.is_ascii() && !character.is_ascii_alphanumeric();
        if is_punctuation || character.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            words.push(&name[start..at]);
            start = at + usize::from(is_punctuation);
        }
        previous = character;
    }
    words.push(&name[start..]);
    words.retain(|word| !word.is_empty());
    words
}

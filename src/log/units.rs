//! Recognises units, in a unit row, in a name or after a number.

use super::records::trim;

/// Whether `word` is one of the space-separated `words`, in any case.
#[inline(never)]
pub fn is_among(word: &str, words: &str) -> bool {
    words
        .as_bytes()
        .split(|byte| *byte == b' ')
        .any(|known| known.eq_ignore_ascii_case(word.as_bytes()))
}

/// The length of a unit of time, in seconds.
#[inline(never)]
pub fn seconds_in(unit: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 7] = [
        ("ns nanoseconds", 1e-9),
        ("us µs μs usec micros microseconds", 1e-6),
        ("ms msec millis milliseconds", 1e-3),
        ("s sec secs second seconds sek sekunden", 1.0),
        ("min mins minute minutes minuten", 60.0),
        ("h hr hrs hour hours std stunden", 3600.0),
        ("d day days tage", 86_400.0),
    ];
    UNITS
        .iter()
        .find(|(spellings, _)| is_among(unit, spellings))
        .map(|unit| unit.1)
}

#[inline(never)]
pub fn is_unit(text: &str) -> bool {
    const COMMON: &str = "- % c f k deg degc degf celsius kelvin v mv kv volt volts a ma amps w \
                          kw mw wh kwh j kj pa hpa kpa mpa bar barg mbar psi m mm cm km l ml lpm \
                          gpm m3 m³ g kg n nm rad rpm hz ppm ph ohm lux db pct percent %rh \
                          hh:mm:ss";
    let is_simple = |part: &str| {
        is_among(part, COMMON) || seconds_in(part).is_some() || part.starts_with(['°', 'º'])
    };
    is_simple(text)
        || text
            .split_once('/')
            .is_some_and(|(over, under)| is_simple(under) && (over == "1" || is_simple(over)))
}

/// "temp [°C]" is ("temp", "°C"), and "[s]" is ("", "s").
#[inline(never)]
pub fn split_unit(name: &str) -> (&str, &str) {
    let opening = match name.as_bytes().last() {
        Some(b']') => name.rfind('['),
        Some(b')') => name.rfind('('),
        _ => None,
    };
    opening.map_or((name, ""), |at| {
        (trim(&name[..at]), trim(&name[at + 1..name.len() - 1]))
    })
}

//! A schedule that repeats every day, as values by the time of day from which they hold.

use crate::base::error::{Result, refuse};
use crate::base::json::Named;

const DAY_MS: f64 = 86_400_000.0;

/// Of "7:00" or "07:00", since midnight.
fn time_ms(time: &str) -> Option<f64> {
    let (hours, minutes) = match *time.as_bytes() {
        [hour, b':', tens, ones] => ([b'0', hour], [tens, ones]),
        [first, second, b':', tens, ones] => ([first, second], [tens, ones]),
        _ => return None,
    };
    let number = |digits: [u8; 2], limit: u8| {
        let [tens, ones] = digits.map(|digit| digit.wrapping_sub(b'0'));
        let number = (tens < 10 && ones < 10).then(|| 10 * tens + ones)?;
        (number < limit).then_some(f64::from(number))
    };
    Some(60_000.0 * (60.0 * number(hours, 24)? + number(minutes, 60)?))
}

pub(super) fn check(name: &str, values: &Named<f64>) -> Result<()> {
    if values.is_empty() || values.keys().any(|time| time_ms(time).is_none()) {
        refuse!(
            InvalidOption,
            "daily.{name} must give values by times of day from \"00:00\" to \"23:59\"."
        );
    }
    Ok(())
}

/// At a time on the local clock. The day's last value holds on through midnight.
pub(super) fn value_at(values: &Named<f64>, local_ms: f64) -> f64 {
    let mut latest = (DAY_MS, 0.0);
    for (time, value) in values {
        let since = local_ms - time_ms(time).unwrap_or(0.0);
        let age = since - DAY_MS * (since / DAY_MS).floor();
        if age <= latest.0 {
            latest = (age, *value);
        }
    }
    latest.1
}

#[test]
fn each_value_holds_from_its_time_on_any_day_and_in_any_order() {
    let values = Named::from([("22:00".into(), 17.0), ("7:30".into(), 20.0)]);
    for day in [-3.0, 0.0, 20_000.0] {
        let at = |hour: f64| value_at(&values, DAY_MS * (day + hour / 24.0) + 0.5);
        assert_eq!(
            [0.0, 7.49, 7.5, 21.99, 22.0].map(at),
            [17.0, 17.0, 20.0, 20.0, 17.0]
        );
    }
    assert_eq!(value_at(&values, 27_000_000.0), 20.0);
}

#[test]
fn only_a_time_of_day_is_taken() {
    assert_eq!(time_ms("23:59"), Some(86_340_000.0));
    for time in [
        "24:00", "7:60", "7", "7:0", "007:00", "-1:00", "a7:00", "7.00", "é:00", "",
    ] {
        assert_eq!(time_ms(time), None, "{time}");
    }
}

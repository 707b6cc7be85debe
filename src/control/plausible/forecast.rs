//! Bridges what is lost or false in a disturbance's value and its forecast.

use super::range::Plausible;

/// An entry that was replaced. NaN if it was lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bridged {
    pub signal: usize,
    pub step: usize,
    pub value: f64,
}

/// Gives each bad entry the last good value before it, which for the first is `last`. Where there is
/// none it gets the next good one, or else the `usual`. Returns the first that was replaced.
pub(crate) fn bridge(
    signal: usize,
    series: &mut [f64],
    plausible: Plausible,
    mut last: Option<f64>,
    usual: f64,
) -> Option<Bridged> {
    let mut first = None;
    for step in 0..series.len() {
        let is_bad = |value: &f64| value.is_nan() || plausible.rules_out(*value, last);
        let value = series[step];
        if is_bad(&value) {
            first.get_or_insert(Bridged {
                signal,
                step,
                value,
            });
            let next = || series[step..].iter().copied().find(|value| !is_bad(value));
            series[step] = last.or_else(next).unwrap_or(usual);
        }
        last = Some(series[step]);
    }
    first
}

#[test]
fn holes_and_leaps_are_bridged_and_a_climb_out_of_the_range_is_not() {
    const LOST: f64 = f64::NAN;
    let bridged = |mut series: [f64; 4], last| {
        let first = bridge(0, &mut series, Plausible::Reach([0.0, 10.0]), last, 5.0);
        (series, first.map(|it| it.step))
    };
    assert_eq!(
        bridged([1.0, LOST, 99.0, 2.0], None),
        ([1.0, 1.0, 1.0, 2.0], Some(1))
    );
    assert_eq!(
        bridged([LOST, 3.0, 4.0, 4.0], Some(2.0)),
        ([2.0, 3.0, 4.0, 4.0], Some(0))
    );
    assert_eq!(bridged([LOST, 3.0, 4.0, 4.0], None).0[0], 3.0);
    assert_eq!(bridged([LOST; 4], None).0, [5.0; 4]);
    assert_eq!(bridged([10.0, 12.0, 14.0, 1.0], Some(9.0)).1, None);
}

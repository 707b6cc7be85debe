//! What each sensor can truly read: as the user states it, or else as far as the plant can go.

use super::settings::SETTINGS;
use crate::base::error::{Result, check_names, refuse, shown};
use crate::base::named::Named;
use crate::control::loops::Loops;
use crate::dynamics::Shape;
use crate::problem::Problem;
use crate::signals::Spread;

/// Of one output or disturbance.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Plausible {
    /// Every reading outside is false.
    Stated([f64; 2]),
    /// A reading outside is false if it got there by a leap.
    Reach([f64; 2]),
}

impl Plausible {
    pub const ANY: Self = Self::Reach([f64::NEG_INFINITY, f64::INFINITY]);

    /// For each of the model's signals.
    pub fn of_signals(
        shape: &Shape,
        problem: &Problem,
        loops: &Loops,
        stated: &Named<[f64; 2]>,
    ) -> Result<Vec<Self>> {
        let inputs = shape.outputs..shape.outputs + shape.inputs;
        let names = &problem.names[..problem.layout.first_variable];
        let measured = names[..inputs.start].iter().chain(&names[inputs.end..]);
        let measured = Vec::from_iter(measured.map(String::as_str));
        check_names(
            &mut stated.keys(),
            &measured,
            "validRanges",
            "output or disturbance",
        )?;
        let of_signal = |(signal, name): (usize, &String)| match stated.get(name) {
            Some(&[low, high]) if low < high => Ok(Self::Stated([low, high])),
            Some(&[low, high]) => refuse!(
                InvalidOption,
                "validRanges.{name} is [{}, {}]. Its first number must be below its second.",
                shown(low),
                shown(high)
            ),
            None if signal < shape.outputs => Ok(Self::of_output(shape, problem, loops, signal)),
            None => Ok(Self::of_drive(
                &shape.spreads[shape.channel_of_signal(signal)],
            )),
        };
        names.iter().enumerate().map(of_signal).collect()
    }

    /// The log's range, and where the inputs can take the output within their limits.
    fn of_output(shape: &Shape, problem: &Problem, loops: &Loops, output: usize) -> Self {
        let spread = &shape.spreads[output];
        let mut ends = [spread.mean; 2];
        for (input, effects) in problem.inputs.iter().zip(&loops.effects) {
            let gain = effects[output] * spread.scale() / input.spread.scale();
            let limits = [(input.min, input.spread.min), (input.max, input.spread.max)];
            let limits =
                limits.map(|(limit, logged)| if limit.is_finite() { limit } else { logged });
            let [one, other] = limits.map(|limit| gain * (limit - input.spread.mean));
            ends = [ends[0] + one.min(other), ends[1] + one.max(other)];
        }
        // An integrator reaches anything in time, but by no leap.
        let far = SETTINGS.farthest_reach * (spread.max - spread.min);
        let (low, high) = spread.operating_range();
        match spread.period {
            0.0 => Self::Reach([
                ends[0].min(low).max(low - far),
                ends[1].max(high).min(high + far),
            ]),
            _ => Self::ANY,
        }
    }

    /// Nothing says how far the weather or a load can go, so the log's range is widened.
    fn of_drive(spread: &Spread) -> Self {
        let margin = SETTINGS.wild_ranges * (spread.max - spread.min);
        match margin {
            0.0 => Self::ANY,
            _ => Self::Reach([spread.min - margin, spread.max + margin]),
        }
    }

    pub fn contains(&self, value: f64) -> bool {
        let (Self::Stated([low, high]) | Self::Reach([low, high])) = *self;
        (low..=high).contains(&value)
    }

    /// Whether a signal cannot have come to `value` from where it was `last`, if that is known.
    pub fn rules_out(&self, value: f64, last: Option<f64>) -> bool {
        match (*self, last) {
            (Self::Stated([low, high]), _) => value < low || value > high,
            (Self::Reach([low, high]), Some(last)) => {
                let leap = SETTINGS.longest_leap * (high - low);
                value < low.min(last - leap) || value > high.max(last + leap)
            }
            (Self::Reach(_), None) => false,
        }
    }
}

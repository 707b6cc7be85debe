//! What a step is told, and its checks.

use super::plausible::{Bridged, Plausible, bridge};
use crate::base::error::{Result, refuse, shown, suggestion};
use crate::base::limits::MAX_MAGNITUDE;
use crate::dynamics::Shape;
use crate::problem::{Problem, Quantity, Situation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Field {
    Measured,
    Reference,
    Applied,
    Disturbances,
    Variables,
    Parameters,
}

impl Field {
    /// The key in a JavaScript request.
    pub fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Reference => "reference",
            Self::Applied => "applied",
            Self::Disturbances => "disturbances",
            Self::Variables => "variables",
            Self::Parameters => "parameters",
        }
    }

    /// It takes a value for each step of the horizon.
    pub fn is_series(self) -> bool {
        matches!(
            self,
            Self::Reference | Self::Disturbances | Self::Parameters
        )
    }
}

/// A series has a value a step, and a short one is extended with its last value.
#[derive(Clone, Debug, Default)]
pub struct StepRequest {
    entries: Vec<(Field, String, Vec<f64>)>,
    steps_left: Option<usize>,
    pub(super) trace: bool,
}

impl StepRequest {
    /// A request with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// NaN: the reading was lost.
    pub fn measured(self, output: &str, value: f64) -> Self {
        self.with(Field::Measured, output, &[value])
    }

    /// Entry j is the output's target for the end of horizon step j.
    pub fn reference(self, output: &str, series: &[f64]) -> Self {
        self.with(Field::Reference, output, series)
    }

    /// The value now, and then the forecast. NaN: that entry was lost.
    pub fn disturbance(self, name: &str, series: &[f64]) -> Self {
        self.with(Field::Disturbances, name, series)
    }

    /// The values of one of
    /// [`ControllerOptions::parameters`](crate::ControllerOptions::parameters), or of a band or a price.
    pub fn parameter(self, name: &str, series: &[f64]) -> Self {
        self.with(Field::Parameters, name, series)
    }

    /// A variable's current value, where it is measured. Otherwise the last plan's is carried
    /// forward.
    pub fn variable(self, name: &str, value: f64) -> Self {
        self.with(Field::Variables, name, &[value])
    }

    /// What really acted since the previous step, if not what that step returned.
    pub fn applied(self, input: &str, value: f64) -> Self {
        self.with(Field::Applied, input, &[value])
    }

    /// The steps until a batch ends, this one included. Nothing after them counts, and terminal costs and
    /// constraints stand at the last of them once that is within the horizon.
    pub fn steps_left(self, steps: usize) -> Self {
        Self {
            steps_left: Some(steps),
            ..self
        }
    }

    /// Also return the solver's iterations.
    pub fn traced(self) -> Self {
        Self {
            trace: true,
            ..self
        }
    }

    #[doc(hidden)]
    pub fn with(mut self, field: Field, name: &str, values: &[f64]) -> Self {
        self.entries.push((field, name.into(), values.into()));
        self
    }

    pub(crate) fn pack(&self, slots: &[(Field, &str)]) -> Result<Vec<f64>> {
        for (field, name, _) in &self.entries {
            if !slots.contains(&(*field, name)) {
                let known = slots.iter().filter(|slot| slot.0 == *field);
                let help = suggestion(name, &Vec::from_iter(known.map(|slot| slot.1)));
                let key = field.name();
                refuse!(InvalidRequest, "Unknown name \"{name}\" in {key}. {help}");
            }
        }
        let mut packed = Vec::new();
        for slot in slots {
            let entry = self.entries.iter().rfind(|it| *slot == (it.0, &it.1));
            let values = entry.map_or(&[][..], |entry| &entry.2);
            packed.push(values.len() as f64);
            packed.extend(values);
        }
        packed.extend(self.steps_left.map(|steps| steps as f64));
        Ok(packed)
    }
}

pub(super) fn slots(problem: &Problem) -> Vec<(Field, usize)> {
    let fields = |name: usize| match problem.layout.quantity(name) {
        Quantity::Output(_) => vec![Field::Measured, Field::Reference],
        Quantity::Input(_) => vec![Field::Applied],
        Quantity::Variable(_) => vec![Field::Variables],
        Quantity::Given if name < problem.layout.first_variable => vec![Field::Disturbances],
        Quantity::Given => vec![Field::Parameters],
    };
    (0..problem.names.len())
        .flat_map(|name| fields(name).into_iter().map(move |field| (field, name)))
        .collect()
}

/// Checks a packed request, and writes it over a copy of the past. The outputs' `readings` are kept
/// apart.
pub(super) fn stage(
    problem: &Problem,
    slots: &[(Field, usize)],
    plausible: &dyn Fn(usize) -> Plausible,
    shape: &Shape,
    past: &[Vec<f64>],
    mut packed: &[f64],
    (staged, readings): (&mut Situation, &mut Vec<f64>),
) -> Result<Vec<Bridged>> {
    past.clone_into(&mut staged.past);
    let layout = &problem.layout;
    staged.ahead.resize(problem.series(), Vec::new());
    readings.clear();
    let mut bridged = Vec::new();
    for &(field, name) in slots {
        let Some((values, rest)) = packed
            .split_first()
            .and_then(|(&count, rest)| rest.split_at_checked(count as usize))
        else {
            refuse!(
                InvalidRequest,
                "The packed request is shorter than its slots."
            );
        };
        packed = rest;
        check(problem, field, name, values)?;
        let past = &mut staged.past[name];
        let ahead = &mut staged.ahead[name];
        if field.is_series() {
            ahead.clear();
            ahead.extend(values.iter().take(problem.layout.horizon));
            ahead.resize(layout.horizon, values.last().copied().unwrap_or(0.0));
        }
        let first = match problem.layout.quantity(name) {
            Quantity::Output(_) => {
                readings.extend((field == Field::Measured).then(|| values[0]));
                continue;
            }
            Quantity::Input(input) => problem.inputs[input].initial,
            Quantity::Variable(variable) => problem.variables[variable].initial,
            Quantity::Given => {
                let usual = shape.spreads.get(shape.channel_of_signal(name));
                let (usual, last) = (usual.map_or(values[0], |it| it.mean), past.first().copied());
                bridged.extend(bridge(name, ahead, plausible(name), last, usual));
                ahead[0]
            }
        };
        let current = values.first().filter(|_| !field.is_series());
        past.resize(problem.depths[name], current.copied().unwrap_or(first));
        past[0] = *current.unwrap_or(&past[0]);
    }
    if let Some(&left) = packed
        .first()
        .filter(|left| **left < 1.0 || left.fract() != 0.0)
    {
        refuse!(
            InvalidRequest,
            "stepsLeft is {}. It counts this step too, so it must be a whole number from 1.",
            shown(left)
        );
    }
    problem.write_bands(staged);
    staged.steps_left = packed.first().map(|&left| left as usize);
    Ok(bridged)
}

/// An output that wraps runs on from its last value, and each reference is reached the shorter way
/// from the one before. But a swing-up keeps to its `goal`'s turn, whichever side it swings to.
pub(super) fn unwrap(shape: &Shape, goal: &[f64], readings: &mut [f64], staged: &mut Situation) {
    for (output, (reading, spread)) in readings.iter_mut().zip(&shape.spreads).enumerate() {
        let last = staged.past[output].first().copied();
        *reading = spread.nearest(*reading, last.unwrap_or(*reading));
        let known = Some(*reading).filter(|value| !value.is_nan());
        let mut before = known.or(last).unwrap_or(spread.mean);
        let first = staged.ahead[output][0];
        let is_kept =
            |level: &&f64| (spread.nearest(first, **level) - **level).abs() < 0.125 * spread.period;
        before = *goal.get(output).filter(is_kept).unwrap_or(&before);
        for reference in &mut staged.ahead[output] {
            before = spread.nearest(*reference, before);
            *reference = before;
        }
    }
}

fn check(problem: &Problem, field: Field, name: usize, values: &[f64]) -> Result<()> {
    let key = field.name();
    let text = &problem.names[name];
    if values.is_empty() {
        let help = match field {
            Field::Measured => "Give every output's reading, or null where it was lost.",
            Field::Reference if problem.needs_reference[name] => {
                "An output with a weight or a terminal band needs a reference."
            }
            Field::Disturbances | Field::Parameters => "Give a number, or one for each step.",
            Field::Reference | Field::Applied | Field::Variables => return Ok(()),
        };
        refuse!(InvalidRequest, "{key}.{text} is missing or empty. {help}");
    }
    // Nothing but the user knows what a parameter is now.
    let may_be_lost = |index: usize| match field {
        Field::Measured | Field::Disturbances => true,
        Field::Parameters => index > 0,
        _ => false,
    };
    let is_refused = |&index: &usize| {
        values[index].abs() > MAX_MAGNITUDE || values[index].is_nan() && !may_be_lost(index)
    };
    if let Some(index) = (0..values.len()).find(is_refused) {
        let place = if values.len() > 1 {
            format!("[{index}]")
        } else {
            String::new()
        };
        let help = if may_be_lost(index) {
            ", or null for a lost reading"
        } else {
            ""
        };
        let shown = shown(values[index]);
        refuse!(
            InvalidRequest,
            "{key}.{text}{place} is {shown}. It must be a finite number within ±1e50{help}."
        );
    }
    Ok(())
}

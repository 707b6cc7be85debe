//! The forms next to a fitted one, each with the parameters that it could start from.

use super::form::{HIGHEST_ORDER, Load, Parameter, Process};
use super::likelihood::Problem;
use super::timing::may_be_duty;
use crate::dynamics::Stability;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    /// The same form, from other dead times of a drive.
    MoveDelay(usize),
    SwitchTiming(usize),
    AddZero(usize),
    DropZero(usize),
    /// Gives an input a bend or takes it away, or with None the output.
    SwitchBend(Option<usize>),
    Load(Load),
    SwitchStart,
    AddLag,
    /// A slow pole, with a zero for each drive: the walls of a house. It may take a quick one's place.
    AddSlowMode,
    DropLag,
    /// Drops a pole together with a zero of each drive, which may cancel it.
    Cancel,
    /// Of the slowest pole.
    Stability(Stability),
}

impl Change {
    /// In the order in which they are tried.
    pub fn linear(problem: &Problem, stabilities: &[Stability]) -> Vec<Self> {
        let inputs = 0..problem.inputs;
        let relays = inputs
            .clone()
            .filter(|&input| may_be_duty(problem.drive(input)));
        let mut all = Vec::from_iter(relays.map(Self::SwitchTiming));
        all.extend((0..problem.signs.len()).map(Self::MoveDelay));
        all.extend(inputs.clone().map(Self::AddZero));
        all.extend([Self::AddSlowMode, Self::AddLag]);
        all.extend(stabilities.iter().copied().map(Self::Stability));
        all.extend(inputs.map(Self::DropZero));
        all.extend([Self::Cancel, Self::DropLag, Self::SwitchStart]);
        all.extend([Load::None, Load::White, Load::Lasting].map(Self::Load));
        all
    }

    pub fn bends(problem: &Problem) -> Vec<Self> {
        // Through two levels, any bend is straight.
        let has_third_level = |&input: &usize| {
            let signal = problem.drive(input);
            let second = signal.iter().find(|&&value| value != signal[0]);
            signal
                .iter()
                .any(|value| *value != signal[0] && Some(value) != second)
        };
        let inputs = (0..problem.inputs).filter(has_third_level).map(Some);
        inputs.chain([None]).map(Self::SwitchBend).collect()
    }

    /// Where the changed form could start. None, if the change does not apply.
    pub fn starts(self, from: &Process, problem: &Problem) -> Vec<Process> {
        let form = &from.form;
        let mut starts = match self {
            Self::MoveDelay(drive) => with_other_delays(from, drive, problem.longest_delay()),
            Self::AddZero(input) if form.paths[input].zeros + 1 < form.order => {
                // An inverse response passes for dead time in a form without a zero.
                let shorter = |by: f64| {
                    changed(from, |new| {
                        new.form.paths[input].zeros += 1;
                        new[Parameter::Delay(input)] -= by;
                    })
                };
                delay_grid(from[Parameter::Delay(input)].ceil() as usize)
                    .map(shorter)
                    .collect()
            }
            Self::DropZero(input) if form.paths[input].zeros > 0 => {
                vec![changed(from, |new| new.form.paths[input].zeros -= 1)]
            }
            Self::SwitchBend(drive) => with_bend_switched(from, drive, problem),
            Self::Load(load) if load != form.load => {
                let sized = |size: f64| {
                    changed(from, |new| {
                        new.form.load = load;
                        new[Parameter::LoadSize] = size;
                    })
                };
                let [own, sensor] = [from[Parameter::LoadSize], from[Parameter::Sensor]];
                Vec::from([own, sensor, sensor + 2.0].map(sized))
            }
            Self::SwitchTiming(input) => {
                vec![changed(from, |new| new.form.paths[input].is_timed ^= true)]
            }
            Self::SwitchStart => vec![changed(from, |new| new.form.starts_at_rest ^= true)],
            Self::AddLag if form.order < HIGHEST_ORDER => with_quick_lag(from),
            Self::AddSlowMode => {
                let mut base = match form.order < HIGHEST_ORDER {
                    true => from.clone(),
                    false => without_quickest_lag(from),
                };
                // A disturbance that acts through the slow mode has passed for a delayed one.
                (problem.inputs..form.paths.len()).for_each(|at| base[Parameter::Delay(at)] = 0.0);
                with_slow_mode(&base)
            }
            Self::Cancel if form.order > 1 && form.paths.iter().all(|path| path.zeros > 0) => {
                with_cancelled_pole(from)
            }
            Self::DropLag if form.order > 1 => vec![without_quickest_lag(from)],
            Self::Stability(stability) if stability != form.stability => {
                with_stability(from, stability, problem)
            }
            _ => Vec::new(),
        };
        for start in &mut starts {
            let form = &mut start.form;
            form.is_bent &= form.stability == Stability::Stable;
            for (drive, path) in form.paths.iter_mut().enumerate() {
                // A disturbance may enter anywhere. A wrong zero there upsets no loop.
                let wanted = if drive < problem.inputs {
                    path.zeros
                } else {
                    usize::MAX
                };
                path.zeros = wanted.min(form.order - 1);
            }
            problem.bound(start);
        }
        starts
    }
}

pub(super) fn changed(from: &Process, change: impl FnOnce(&mut Process)) -> Process {
    let mut new = from.clone();
    change(&mut new);
    new
}

/// From 0 to the `longest`, each about a third more than the last.
pub(super) fn delay_grid(longest: usize) -> impl Iterator<Item = f64> {
    let all = std::iter::successors(Some(0), |delay| Some(delay + 1 + delay / 3));
    all.take_while(move |&delay| delay <= longest)
        .map(|delay| delay as f64)
}

/// A grid over all, which is finer around the present one.
fn with_other_delays(from: &Process, drive: usize, longest: usize) -> Vec<Process> {
    let present = from[Parameter::Delay(drive)];
    let near = [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0].map(|by| present + by);
    let is_allowed = |delay: &f64| (0.0..=longest as f64).contains(delay);
    let far = delay_grid(longest)
        .filter(|delay| (delay - present).abs() > 3.0 || *delay == 0.0 && present > 0.5);
    far.chain(near.into_iter().filter(is_allowed))
        .map(|delay| changed(from, |new| new[Parameter::Delay(drive)] = delay))
        .collect()
}

fn with_bend_switched(from: &Process, drive: Option<usize>, problem: &Problem) -> Vec<Process> {
    if drive.is_none() && from.form.stability != Stability::Stable {
        return Vec::new();
    }
    let placed = |place: f64| {
        changed(from, |new| {
            match drive {
                Some(drive) => new.form.paths[drive].is_bent ^= true,
                None => new.form.is_bent ^= true,
            }
            let sharpness = Parameter::BendSharpness(drive);
            new[sharpness] = problem.prior(sharpness).mean;
            new[Parameter::BendPlace(drive)] = place;
        })
    };
    Vec::from([-0.5, 0.0, 0.5].map(placed))
}

/// Moves every dead time, to make up for a lag.
fn shift_delays(process: &mut Process, by: f64) {
    for drive in 0..process.form.paths.len() {
        let delay = &mut process[Parameter::Delay(drive)];
        *delay = (*delay + by).max(0.0);
    }
}

/// A lag that was left out passes for dead time.
fn with_quick_lag(from: &Process) -> Vec<Process> {
    let delay = from[Parameter::Delay(0)];
    let with = |time: f64| {
        changed(from, |new| {
            if from.form.has_lag() {
                new.set_time_constants(&[from.size(Parameter::LagTime), time]);
            } else {
                new.form.order += 1;
                new[Parameter::LagTime] = time.ln();
            }
            shift_delays(new, -time);
        })
    };
    Vec::from([0.3, 0.6].map(|share| with(0.2 + share * delay)))
}

fn with_slow_mode(from: &Process) -> Vec<Process> {
    let times = from.time_constants();
    let Some(&slowest) = times.first() else {
        return Vec::new();
    };
    // The pole that was found may be a blend of the two.
    let with = |[slow, kept]: [f64; 2]| {
        changed(from, |new| {
            new.set_time_constants(&[&[slow * slowest, kept * slowest], &times[1..]].concat());
            new.form.paths.iter_mut().for_each(|path| path.zeros += 1);
            // So has the load, or the new pole would smooth it.
            let times = new.time_constants();
            let own_time = times.iter().product::<f64>().powf(1.0 / times.len() as f64);
            new[Parameter::LoadLead] = (slow * kept * slowest / own_time).ln();
        })
    };
    Vec::from([[2.0, 0.3], [4.0, 0.7], [15.0, 0.9], [1.2, 0.1]].map(with))
}

fn without_quickest_lag(from: &Process) -> Process {
    let mut times = from.time_constants();
    let quickest = times.pop().unwrap_or(0.0);
    changed(from, |new| {
        if from.form.has_lag() && from.size(Parameter::LagTime) == quickest {
            new.form.order -= 1;
        } else {
            new.set_time_constants(&times);
        }
        shift_delays(new, 0.5 * quickest);
    })
}

fn with_cancelled_pole(from: &Process) -> Vec<Process> {
    let times = from.time_constants();
    let without = |at: usize| {
        changed(from, |new| {
            new.set_time_constants(&[&times[..at], &times[at + 1..]].concat());
            new.form.paths.iter_mut().for_each(|path| path.zeros -= 1);
        })
    };
    (0..times.len()).map(without).collect()
}

/// The slowest pole becomes one of another kind.
fn with_stability(from: &Process, stability: Stability, problem: &Problem) -> Vec<Process> {
    let mut others = from.time_constants();
    let typical = problem.typical_time();
    let old_time = match from.form.stability {
        Stability::Stable => others.remove(0),
        Stability::Integrating => typical,
        Stability::Unstable => from.size(Parameter::GrowthTime),
    };
    let with = |time: f64| {
        changed(from, |new| {
            new.form.stability = stability;
            new[Parameter::GrowthTime] = time.ln();
            let slowest = (stability == Stability::Stable).then_some(time);
            new.set_time_constants(&Vec::from_iter(slowest.into_iter().chain(others.clone())));
            // The load moves the output as fast as it did.
            new[Parameter::LoadSize] += (time / old_time).ln();
        })
    };
    match stability {
        Stability::Integrating => vec![with(typical)],
        _ => Vec::from([0.3, 1.0, 3.0, 10.0].map(|factor| with(factor * typical))),
    }
}

//! What a drive does to the outputs that it hardly moves.

use super::form::Parameter;
use super::likelihood::Problem;
use super::neighbours::changed;
use super::optimise::Fitted;
use super::settings::SETTINGS;
use crate::base::error::Result;
use crate::base::journal::Journal;

/// Of one drive on one output.
struct Effect {
    /// The gain's size, and its standard error.
    size: f64,
    std: f64,
    /// The most standard errors by which the gain or a zero's coefficient differs from 0.
    clearness: f64,
}

impl Effect {
    fn of(fitted: &Fitted, drive: usize) -> Self {
        let (paths, likelihood) = (&fitted.process.form.paths, &fitted.likelihood);
        let gain: usize = paths[..drive].iter().map(|path| 1 + path.zeros).sum();
        let size = |at: usize| likelihood.coefficients[at].abs();
        let std = |at: usize| likelihood.root.row(at).norm();
        let ratios = (gain..=gain + paths[drive].zeros).map(|at| size(at) / std(at));
        Self {
            size: size(gain),
            std: std(gain),
            clearness: ratios.fold(0.0, f64::max),
        }
    }

    fn shows(&self) -> bool {
        self.clearness > SETTINGS.clear_effect
    }
}

/// For each input. It has no effect if none shows, and one that matters would have.
pub(super) fn may_move(fitted: &Fitted, inputs: usize) -> Vec<bool> {
    let effects = Vec::from_iter((0..inputs).map(|input| Effect::of(fitted, input)));
    let main = effects.iter().map(|it| it.size).fold(0.0, f64::max);
    let may_matter =
        |it: &Effect| SETTINGS.clear_effect * it.std > SETTINGS.least_side_effect * main;
    Vec::from_iter(effects.iter().map(|it| it.shows() || may_matter(it)))
}

/// An effect that does not show has its dead time by chance, and a network must store a drive over
/// all its dead times. So it takes that of the drive's clearest effect. A model for each output.
pub(super) fn with_shared_delays(
    problems: &[Problem],
    all: &[&Fitted],
    journal: &mut Journal,
) -> Result<Vec<Fitted>> {
    let clearest = |drive: usize| {
        let clearness = |fitted: &Fitted| Effect::of(fitted, drive).clearness;
        (0..all.len()).max_by(|&a, &b| clearness(all[a]).total_cmp(&clearness(all[b])))
    };
    let shared = |(problem, &own): (&Problem, &&Fitted)| {
        let start = changed(&own.process, |new| {
            for drive in (0..problem.signs.len()).filter(|&it| !Effect::of(own, it).shows()) {
                if let Some(other) = clearest(drive).filter(|&other| other != problem.output) {
                    let delay = Parameter::Delay(drive);
                    new.form.paths[drive].is_delay_whole = true;
                    new[delay] = all[other].process[delay].round();
                }
            }
        });
        match start == own.process {
            true => Ok(own.clone()),
            false => problem.optimise(start, f64::MAX, journal),
        }
    };
    problems.iter().zip(all).map(shared).collect()
}

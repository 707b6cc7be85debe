//! Finds one output's form: from a grid to two lags and a dead time, and then to whichever
//! neighbour has more evidence, until none has.

use super::form::{Form, Load, Parameter, Path, Process};
use super::likelihood::Problem;
use super::neighbours::{Change, changed, delay_grid};
use super::optimise::Fitted;
use super::settings::SETTINGS;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::linalg::{axpy, dot};
use crate::base::progress::Progress;
use crate::dynamics::Stability;
use crate::identify::delays::first_effect_on;

/// For one output.
#[derive(Clone)]
pub(super) struct Best {
    pub linear: Fitted,
    /// If a bend has more evidence.
    pub bent: Option<Fitted>,
    /// Forms that were fitted.
    pub tried: usize,
}

/// The first of the `stabilities` is tried first.
pub(super) fn search(
    problem: &Problem,
    stabilities: &[Stability],
    may_bend: bool,
    progress: Progress,
    journal: &mut Journal,
) -> Result<Best> {
    let record = problem.record;
    // What has turned right round has no level to return to.
    let mut values = record.columns[problem.output].iter();
    let turns = values.any(|&value| record.turns(problem.output, value) != 0.0);
    let mut search = Search {
        problem,
        first_work: journal.spent(),
        journal,
        budget: SETTINGS.most_work / record.outputs() as f64,
        tried: 0,
        progress,
    };
    search.run(
        if turns {
            &[Stability::Integrating]
        } else {
            stabilities
        },
        may_bend,
    )
}

struct Search<'a, 'b> {
    problem: &'a Problem<'a>,
    journal: &'a mut Journal,
    /// The journal's work before this search, and the most that it may add.
    first_work: f64,
    budget: f64,
    tried: usize,
    progress: Progress<'b>,
}

impl Search<'_, '_> {
    fn run(&mut self, stabilities: &[Stability], may_bend: bool) -> Result<Best> {
        let proposed = &self.proposed_delays()?;
        // A start that is free to be anything can pass for the answer to a first step.
        let moving = self.first_start(stabilities[0], proposed, false)?;
        let moving = self.optimise(moving, f64::MAX)?;
        let resting = self.first_start(stabilities[0], proposed, true)?;
        let resting = self.optimise(resting, moving.cost)?;
        let first = if resting.cost < moving.cost {
            resting
        } else {
            moving
        };
        let mut changes = Change::linear(self.problem, stabilities);
        let linear = self.climb(first, &changes)?;
        let linear = self.without_idle_poles(linear)?;

        // A linear form may have mimicked the bend, so it is then open to every change again.
        let bends = if may_bend {
            Change::bends(self.problem)
        } else {
            Vec::new()
        };
        let mut bent = self.climb(linear.clone(), &bends)?;
        let is_bent = |form: &Form| form.is_bent || form.paths.iter().any(|path| path.is_bent);
        if is_bent(&bent.process.form) {
            changes.retain(|change| !matches!(change, Change::Stability(_)));
            changes.extend(bends);
            bent = self.climb(bent, &changes)?;
            bent = self.without_idle_poles(bent)?;
        }
        let bent = is_bent(&bent.process.form).then(|| self.with_whole_delays(bent));
        Ok(Best {
            bent: bent.transpose()?,
            linear: self.with_whole_delays(linear)?,
            tried: self.tried,
        })
    }

    /// Makes each change that adds evidence, until none does or the work is used up.
    fn climb(&mut self, mut best: Fitted, changes: &[Change]) -> Result<Fitted> {
        let mut failures = 0;
        for &change in changes.iter().cycle() {
            if failures == changes.len() || self.work() > self.budget {
                break;
            }
            failures += 1;
            let starts = change.starts(&best.process, self.problem);
            let Some(start) = self.likeliest(starts)? else {
                continue;
            };
            let rival = self.optimise(start, best.cost)?;
            // Less than this is the optimiser's own scatter.
            if rival.cost < best.cost - 5.0 * SETTINGS.tolerance {
                (best, failures) = (rival, 0);
            }
        }
        Ok(best)
    }

    /// A pole that every drive's zero cancels only shapes the noise, as for a load that is very
    /// smooth. It adds evidence, but a controller would wait for it as for a slow part of the plant.
    fn without_idle_poles(&mut self, mut best: Fitted) -> Result<Fitted> {
        while let Some(start) =
            self.likeliest(Change::Cancel.starts(&best.process, self.problem))?
        {
            let smaller = self.optimise(start, f64::MAX)?;
            let [own, theirs] = [&smaller, &best].map(|fitted| self.problem.step_responses(fitted));
            let mut gaps = own.clone();
            axpy(&mut gaps, -1.0, &theirs);
            if dot(&gaps, &gaps) > SETTINGS.same_response.powi(2) * dot(&own, &own) {
                break;
            }
            best = smaller;
        }
        Ok(best)
    }

    /// For each drive, by regression.
    fn proposed_delays(&mut self) -> Result<Vec<f64>> {
        let Problem { record, output, .. } = *self.problem;
        let work = SETTINGS.delay_work * record.len() as f64;
        let propose = |drive| {
            let age = self
                .journal
                .once(work, || first_effect_on(record, output, drive))?;
            Ok(age.unwrap_or(0) as f64)
        };
        let delays = (0..self.problem.signs.len()).map(propose).collect();
        // Only the filter's work counts against the search.
        self.first_work = self.journal.spent();
        delays
    }

    /// The best of a grid of two lags, with dead times that all inputs share or that regression
    /// proposes.
    fn first_start(
        &mut self,
        stability: Stability,
        proposed: &[f64],
        starts_at_rest: bool,
    ) -> Result<Process> {
        let problem = self.problem;
        let drives = problem.signs.len();
        let path = |drive: usize| Path {
            zeros: usize::from(drive >= problem.inputs),
            ..Path::default()
        };
        let mut plain = Process::new(Form {
            order: 2,
            stability,
            load: Load::Lasting,
            starts_at_rest,
            is_bent: false,
            paths: (0..drives).map(path).collect(),
        });
        plain[Parameter::Sensor] = SETTINGS.sensor[0];
        plain[Parameter::LoadLead] = SETTINGS.load_lead[0];
        let mut delays = vec![proposed.to_vec()];
        let shared =
            |delay| Vec::from_iter((0..drives).map(|at| f64::from(at < problem.inputs) * delay));
        delays.extend(delay_grid(problem.longest_delay()).step_by(2).map(shared));

        let times = std::iter::successors(Some(1.0_f64), |time| Some(3.0 * time));
        let mut starts = Vec::new();
        for time in times.take_while(|&time| time <= 1.0 + 0.3 * problem.record.len() as f64) {
            for (delays, load) in delays.iter().flat_map(|each| [(each, -3.0), (each, 0.0)]) {
                starts.push(changed(&plain, |new| {
                    new[Parameter::PairTime] = (0.6 * time).ln();
                    new[Parameter::LagTime] = (0.3 * time).ln();
                    new[Parameter::GrowthTime] = (3.0 * time).ln();
                    new[Parameter::LoadTime] = time.ln();
                    new[Parameter::LoadSize] = load;
                    (0..drives).for_each(|drive| new[Parameter::Delay(drive)] = delays[drive]);
                    problem.bound(new);
                }));
            }
        }
        Ok(self.likeliest(starts)?.unwrap_or(plain))
    }

    /// The best start, once each one's noises are scaled to its errors.
    fn likeliest(&mut self, starts: Vec<Process>) -> Result<Option<Process>> {
        let (problem, rows) = (self.problem, self.problem.record.len() as f64);
        let scaled = |index: usize| {
            let mut start = starts[index].clone();
            let likelihood = problem.likelihood(&start);
            let variance = (likelihood.squares() / rows).max(f64::MIN_POSITIVE);
            start[Parameter::Sensor] += 0.5 * variance.ln();
            start[Parameter::LoadSize] += 0.5 * variance.ln();
            let cost = rows * variance.ln() + likelihood.log_determinants;
            ((cost, start), likelihood.work())
        };
        let best = self.journal.piece(|journal| {
            let mut best = (f64::MAX, None);
            for (cost, start) in journal.each_once(starts.len(), &scaled)? {
                if cost < best.0 {
                    best = (cost, Some(start));
                }
            }
            Ok(best.1)
        })?;
        self.report()?;
        Ok(best)
    }

    /// Most dead times are none, or a whole number of samples as far as a log can tell.
    fn with_whole_delays(&mut self, mut best: Fitted) -> Result<Fitted> {
        for drive in 0..self.problem.signs.len() {
            let free = best.process.clone();
            let mut wholes = vec![free[Parameter::Delay(drive)].round(), 0.0];
            wholes.dedup();
            for delay in wholes {
                let start = changed(&free, |new| {
                    new.form.paths[drive].is_delay_whole = true;
                    new[Parameter::Delay(drive)] = delay;
                });
                let rival = self.optimise(start, best.cost)?;
                if rival.cost < best.cost {
                    best = rival;
                }
            }
        }
        Ok(best)
    }

    fn optimise(&mut self, start: Process, to_beat: f64) -> Result<Fitted> {
        self.tried += 1;
        let fitted = self.problem.optimise(start, to_beat, self.journal)?;
        self.report()?;
        Ok(fitted)
    }

    fn report(&mut self) -> Result<()> {
        // Most searches take about so many columns.
        let usual = self.budget.min(1e4 * self.problem.record.len() as f64);
        self.progress.report(self.work() / (self.work() + usual))
    }

    fn work(&self) -> f64 {
        self.journal.spent() - self.first_work
    }
}

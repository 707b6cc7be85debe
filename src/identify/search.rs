//! Which candidates are tried: a ladder of linear models, a few of them with ridges, and then
//! whichever scores best is grown, retrained or trained on, until that stops paying.

use super::behaviour::excursions;
use super::delays::dead_times;
use super::estimate::Estimate;
use super::growth::Evidence;
use super::linear::{Subspace, arx};
use super::request::Request;
use super::score::{Trial, cross_validate};
use super::train::Trainer;
use crate::error::Result;
use crate::model::Training;
use crate::network::{Layout, Network};
use crate::order::sort_by;
use crate::random::Random;

/// The lags of outputs and of drives that ARX models are tried with.
const LAG_COUNTS: [[usize; 2]; 6] = [[1, 2], [2, 2], [4, 4], [2, 8], [8, 8], [16, 16]];
const HIDDEN_COUNTS: [usize; 8] = [1, 2, 3, 4, 5, 6, 8, 10];
/// Bounds on a network, which a controller must step hundreds of times a sample.
const MOST_RIDGES: usize = 24;
const MOST_PARAMETERS: usize = 400;
/// Of one spell of training.
const ITERATIONS: usize = 20;

/// A way to make a new candidate from a trained one.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Move {
    AddRidges,
    SwitchTraining,
    TrainOn,
    AddState,
    DropDelays,
}

pub(super) struct Search<'a, 'b> {
    request: &'a Request<'a>,
    pub trainer: Trainer<'a, 'b>,
    /// The rows at a segment's start that no candidate is scored on.
    pub lead: usize,
    /// Of the training without a fold.
    fold_iterations: usize,
    pub trials: Vec<Trial>,
    /// Those that were made from each trial.
    moves: Vec<Vec<Move>>,
    /// The best linear model, if it settles: the measure of what held inputs may do to others.
    pub linear: Option<Estimate>,
    random: Random,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(request: &'a Request, trainer: Trainer<'a, 'b>, fold_iterations: usize) -> Self {
        Self {
            request,
            trainer,
            lead: 1,
            fold_iterations,
            trials: Vec::new(),
            moves: Vec::new(),
            linear: None,
            random: Random::seeded(request.seed),
        }
    }

    /// Whether free runs count. They do not when the plant is unstable: when a model that runs away
    /// predicts a controller's horizon clearly better than all that do not.
    pub fn counts_free_runs(&self) -> bool {
        const CLEARLY: f64 = 0.02;
        let best = |runs_away: bool| {
            let kind = self
                .trials
                .iter()
                .filter(|trial| trial.runs_away(self.trainer.horizon) == runs_away);
            kind.map(|trial| trial.score(false))
                .fold(f64::MAX, f64::min)
        };
        best(true) > best(false) - CLEARLY
    }

    /// The trials that pass a test, best first.
    pub fn ranking(&self, passes: &dyn Fn(&Estimate) -> bool) -> Vec<usize> {
        let with_free_run = self.counts_free_runs();
        let scores = Vec::from_iter(self.trials.iter().map(|trial| trial.score(with_free_run)));
        let mut order =
            Vec::from_iter((0..scores.len()).filter(|&at| passes(&self.trials[at].estimate)));
        sort_by(&mut order, |&a, &b| scores[a].total_cmp(&scores[b]));
        order
    }

    /// The trials that may be the result and are near enough to the best to overtake it, best first.
    pub fn leaders(&self) -> Vec<usize> {
        let with_free_run = self.counts_free_runs();
        let score = |at: usize| self.trials[at].score(with_free_run);
        let ranking = self.ranking(&|estimate| self.request.accepts(&estimate.network));
        ranking
            .iter()
            .copied()
            .filter(|&at| score(at) <= score(ranking[0]) + 0.3)
            .collect()
    }

    /// Trains and scores a candidate, and returns its place among the trials.
    pub fn enter(&mut self, mut estimate: Estimate, iterations: usize) -> Result<usize> {
        self.trainer.train(&mut estimate, iterations)?;
        let network = &estimate.network;
        let iterations = if network.ridges == 0 {
            self.fold_iterations.min(1)
        } else {
            self.fold_iterations
        };
        let tally = cross_validate(&mut self.trainer, &estimate, self.lead, iterations)?;

        // Of two models that predict alike the simpler is cheaper, and less likely to owe its score
        // to chance. A dead time was picked among many, and counts as several parameters.
        let layout = &network.layout;
        let delays = layout.delays();
        let size =
            0.5 * (estimate.determined + network.parameters.len() as f64) + 4.0 * delays as f64;
        let states = network.shape.uncertain_size() as f64 / layout.outputs as f64;
        let rows = self.trainer.record.len() as f64;
        let charge = size / layout.outputs as f64 * (2.0 / rows + 1e-4) + 0.008 * states;

        // A bend may take a model twice as far outside the data as the linear one, and half a range.
        let mut penalty = 0.0;
        if let Some(linear) = self.linear.as_ref().filter(|_| network.ridges > 0) {
            let [own, usual] = [&estimate, linear]
                .map(|each| excursions(&each.network, &each.noise, self.trainer.horizon));
            let excess = own
                .iter()
                .zip(usual)
                .map(|(own, usual)| (own + 1.0) / (2.0 * usual + 1.5));
            penalty = excess.fold(1.0, f64::max).ln().min(1.0);
        }
        let size = size / layout.outputs as f64 / rows;
        let correlation_time = tally.correlation_time();
        penalty += 0.2 * size * correlation_time;
        let charge = charge
            + if estimate.training == Training::ManySteps {
                0.005
            } else {
                0.0
            };
        let charge = charge + 0.3 * (0.3 / estimate.driven.max(0.01)).max(1.0).ln();
        let trial = Trial {
            estimate,
            errors: tally.errors(),
            charge,
            penalty,
        };
        self.trials.push(trial);
        self.moves.push(Vec::new());
        Ok(self.trials.len() - 1)
    }

    fn is_supported(&self, estimate: &Estimate) -> bool {
        let network = &estimate.network;
        let readings = self.trainer.record.len() * network.shape.outputs;
        network.layout.depth() <= self.lead
            && network.parameters.len() <= MOST_PARAMETERS.min(readings / 2)
    }

    /// The linear models, each with the proposed dead times and without.
    pub fn try_linear(&mut self) -> Result<()> {
        let record = self.trainer.record;
        let request = self.request;
        let none = vec![vec![0]; record.columns.len() - record.outputs()];
        let proposed = if request.are_lags_given {
            none.clone()
        } else {
            dead_times(record)
        };
        let given = request
            .lags
            .iter()
            .map(|lags| lags.depth())
            .fold(1, usize::max);
        let longest = proposed
            .iter()
            .flatten()
            .fold(0, |longest, &age| longest.max(age));
        self.lead = record
            .affordable_depth(longest + 16.min(record.len() / 10))
            .max(given);

        let Some(simplest) = request.network(0, [1, 1], &none) else {
            return Ok(());
        };
        let first = self.enter(arx(record, simplest), ITERATIONS)?;
        self.climb_orders(first, &none, 0.12)?;
        if proposed != none
            && let Some(delays) = self.refine_delays(proposed)?
        {
            let start = request
                .network(0, [1, 1], &delays)
                .map(|network| arx(record, network));
            if let Some(start) = start.filter(|start| self.is_supported(start)) {
                let first = self.enter(start, ITERATIONS)?;
                self.climb_orders(first, &delays, 0.24)?;
            }
            let is_better = self.trials[self.ranking(&|_| true)[0]]
                .estimate
                .network
                .layout
                .depth()
                > 1;
            self.climb_lags(if is_better { &delays } else { &none })?;
        } else {
            self.climb_lags(&none)?;
        }
        for at in self.ranking(&|_| true).into_iter().take(3) {
            self.make(at, Move::SwitchTraining)?;
        }
        let best = &self.trials[self.ranking(&|_| true)[0]].estimate;
        // An integrator has no range to keep to.
        let settles =
            best.growth * (self.trainer.horizon as f64) < -1.0 && request.has_linear_trends();
        self.linear = settles.then(|| best.clone());
        Ok(())
    }

    /// Moves each dead time by a sample for as long as the likelihood of a small model rises.
    fn refine_delays(&mut self, mut delays: Vec<Vec<usize>>) -> Result<Option<Vec<Vec<usize>>>> {
        let Some(mut best) = self.misfit(&delays)? else {
            return Ok(None);
        };
        let each = delays.iter().enumerate();
        let places = Vec::from_iter(
            each.flat_map(|(drive, ages)| (0..ages.len()).map(move |at| (drive, at))),
        );
        for (drive, at) in places {
            for direction in [-1, 1] {
                for _ in 0..3 {
                    let mut moved = delays.clone();
                    moved[drive][at] = delays[drive][at].saturating_add_signed(direction);
                    if moved == delays || self.trainer.spent() > 0.2 {
                        break;
                    }
                    // It must earn more than chance would give.
                    let margin = 4.0 / self.trainer.record.len() as f64;
                    match self
                        .misfit(&moved)?
                        .filter(|&misfit| misfit + margin < best)
                    {
                        Some(misfit) => (best, delays) = (misfit, moved),
                        None => break,
                    }
                }
            }
        }
        Ok(delays
            .iter()
            .flatten()
            .any(|&age| age > 0)
            .then_some(delays))
    }

    /// The sum of the logarithms of a first-order model's one-step errors.
    fn misfit(&mut self, delays: &[Vec<usize>]) -> Result<Option<f64>> {
        let record = self.trainer.record;
        let start = self
            .request
            .network(0, [1, 1], delays)
            .map(|network| arx(record, network));
        let Some(mut estimate) = start.filter(|start| self.is_supported(start)) else {
            return Ok(None);
        };
        self.trainer.train_on(&mut estimate, 0, 6)?;
        let mut tally = super::score::Tally::new(record.outputs());
        tally.predict(&mut self.trainer, &estimate, &(0..record.len()), self.lead)?;
        Ok(Some(tally.errors()[0].iter().map(|error| error.ln()).sum()))
    }

    /// More and more hidden states, until two in a row do not help.
    fn climb_orders(&mut self, first: usize, delays: &[Vec<usize>], until: f64) -> Result<()> {
        if !self.request.allows_hidden_states() {
            return Ok(());
        }
        let record = self.trainer.record;
        let layout = &self.trials[first].estimate.network.layout;
        let subspace = Subspace::new(
            record,
            &Vec::from_iter((0..layout.ages.len()).map(|signal| layout.delay(signal))),
        );
        let mut last = first;
        let mut best = first;
        for hidden in HIDDEN_COUNTS {
            let network = self.request.network(hidden, [1, 1], delays);
            let mut starts = Vec::from_iter(
                network
                    .zip(subspace.as_ref())
                    .and_then(|(network, subspace)| subspace.estimate(record, network)),
            );
            if self.trials[last].estimate.network.layout.hidden + 1 == hidden {
                starts.extend(self.moved(last, Move::AddState)?);
            }
            starts.retain(|start| self.is_supported(start));
            let Some(start) = self.likeliest(starts)? else {
                break;
            };
            self.moves[last].push(Move::AddState);
            last = self.enter(start, ITERATIONS)?;
            let is_better = |with_free_run| {
                self.trials[last].score(with_free_run) < self.trials[best].score(with_free_run)
            };
            if is_better(false) {
                best = last;
            } else if last >= best + 2 {
                break;
            }
            if self.trainer.spent() > until {
                break;
            }
        }
        Ok(())
    }

    /// The start that predicts best after a little training.
    fn likeliest(&mut self, starts: Vec<Estimate>) -> Result<Option<Estimate>> {
        let mut best: Option<(f64, Estimate)> = None;
        for mut start in starts {
            self.trainer.train_on(&mut start, self.trainer.horizon, 5)?;
            let squares = self.trainer.filter(&start)?.mean_squares(&start.network);
            let misfit = squares.iter().map(|square| square.ln()).sum::<f64>();
            if misfit < best.as_ref().map_or(f64::MAX, |best| best.0) {
                best = Some((misfit, start));
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// ARX models with longer and longer lags.
    fn climb_lags(&mut self, delays: &[Vec<usize>]) -> Result<()> {
        if self.request.are_lags_given
            || self.request.family == Some(crate::model::Family::StateSpace)
        {
            return Ok(());
        }
        for counts in LAG_COUNTS {
            let start = self
                .request
                .network(0, counts, delays)
                .map(|network| arx(self.trainer.record, network));
            if let Some(start) =
                start.filter(|start| self.is_supported(start) && self.trainer.spent() < 0.35)
            {
                self.enter(start, ITERATIONS / 2)?;
            }
        }
        Ok(())
    }

    /// Ridges on linear models of several sizes. The order that suits a linear model best is often
    /// not the plant's, as further states stand in for the bends.
    pub fn try_ridges(&mut self) -> Result<()> {
        if !self.request.allows_ridges() {
            return Ok(());
        }
        let is_least = |network: &Network| network.shape.uncertain_size() == network.shape.outputs;
        let is_narx = |network: &Network| network.layout.hidden == 0;
        let kinds: [&dyn Fn(&Network) -> bool; 7] = [
            &|network| {
                network.taps.len() == network.layout.ages.len() && network.layout.delays() == 0
            },
            &|network| is_least(network) && network.layout.delays() > 0,
            &|network| network.layout.hidden == 1 && network.layout.delays() == 0,
            &|network| network.layout.hidden > 0,
            &|network| network.layout.hidden > 1,
            &is_narx,
            &|network| is_narx(network) && network.feedback > 2 * network.shape.outputs,
        ];
        let bases = Vec::from_iter(kinds.iter().filter_map(|kind| {
            self.ranking(&|estimate| kind(&estimate.network))
                .first()
                .copied()
        }));
        for base in bases {
            let has_result = self
                .trials
                .iter()
                .any(|trial| self.request.accepts(&trial.estimate.network));
            if !self.moves[base].contains(&Move::AddRidges)
                && (self.trainer.spent() < 0.65 || !has_result)
            {
                let mut last = base;
                while self.make(last, Move::AddRidges)? > 0.05 && self.trainer.spent() < 0.5 {
                    last = self.trials.len() - 1;
                }
            }
        }
        Ok(())
    }

    /// Best first, for as long as the budget lasts and a trial near the best has a move left.
    pub fn improve(&mut self) -> Result<()> {
        const MOVES: [Move; 5] = [
            Move::DropDelays,
            Move::AddRidges,
            Move::SwitchTraining,
            Move::TrainOn,
            Move::AddState,
        ];
        while self.trainer.spent() < 1.0 {
            let leaders = self.leaders().into_iter().take(3);
            let mut open = leaders.flat_map(|at| MOVES.map(|change| (at, change)));
            let Some((at, change)) = open.find(|(at, change)| !self.moves[*at].contains(change))
            else {
                break;
            };
            self.make(at, change)?;
        }
        Ok(())
    }

    /// Returns what the score gained.
    fn make(&mut self, from: usize, change: Move) -> Result<f64> {
        self.moves[from].push(change);
        if let Some(estimate) = self
            .moved(from, change)?
            .filter(|estimate| self.is_supported(estimate))
        {
            let at = self.enter(estimate, ITERATIONS)?;
            let with_free_run = self.counts_free_runs();
            let gain =
                self.trials[from].score(with_free_run) - self.trials[at].score(with_free_run);
            // What did not pay is not done again, and no switch is undone.
            if self.moves[from].contains(&Move::DropDelays) && change != Move::AddState {
                self.moves[at].push(Move::DropDelays);
            }
            if gain < 0.005 || change == Move::SwitchTraining {
                self.moves[at].push(change);
            }
            return Ok(gain);
        }
        Ok(0.0)
    }

    /// None if the move does not apply.
    fn moved(&mut self, from: usize, change: Move) -> Result<Option<Estimate>> {
        let mut estimate = self.trials[from].estimate.clone();
        let network = &estimate.network;
        let is_open = match change {
            Move::AddRidges => self.request.allows_ridges() && network.ridges < MOST_RIDGES,
            Move::AddState => {
                let has_lags = network.shape.uncertain_size() > network.shape.values;
                let layout = Layout {
                    hidden: network.layout.hidden + 1,
                    ..network.layout.clone()
                };
                self.request.allows_hidden_states()
                    && !has_lags
                    && layout.window() * layout.outputs >= layout.values()
            }
            Move::TrainOn => !estimate.has_converged,
            Move::SwitchTraining => true,
            Move::DropDelays => {
                network.ridges > 0 && network.layout.delays() > 0 && self.request.may_move_lags()
            }
        };
        if !is_open {
            return Ok(None);
        }
        match change {
            Move::AddRidges | Move::AddState => {
                let (pass, smoothed) = self.trainer.smooth(&estimate)?;
                let evidence = Evidence {
                    estimate: &estimate,
                    pass: &pass,
                    smoothed: &smoothed,
                };
                let count = (network.ridges / 2)
                    .max(3)
                    .min(MOST_RIDGES - network.ridges);
                return Ok(if change == Move::AddRidges {
                    evidence.with_ridges(count, &mut self.random)
                } else {
                    evidence.with_state()
                });
            }
            Move::SwitchTraining if estimate.training == Training::OneStep => {
                estimate.training = Training::ManySteps;
                estimate.damping = Estimate::FIRST_DAMPING;
                // Short runs first: their cost has fewer local minima.
                self.trainer
                    .train_on(&mut estimate, self.trainer.horizon.div_ceil(8), 4)?;
            }
            Move::SwitchTraining => estimate.training = Training::OneStep,
            Move::DropDelays => {
                estimate.network = estimate.network.without_delays();
                estimate.loosen(
                    &self
                        .trainer
                        .filter(&estimate)?
                        .mean_squares(&estimate.network),
                );
            }
            Move::TrainOn => {}
        }
        Ok(Some(estimate))
    }
}

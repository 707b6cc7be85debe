//! Which networks are tried: linear ones of rising order, a few of them with ridges, and then
//! whichever scores best is grown, retrained or trained on, until that stops paying.

use super::delays::dead_times;
use super::estimate::Estimate;
use super::ladder::choose;
use super::lattice::Lattice;
use super::linear::{Subspace, arx};
use super::moves::Move;
use super::request::Request;
use super::score::{Reach, Trial};
use super::settings::SETTINGS;
use super::train::Trainer;
use crate::base::error::Result;
use crate::base::order::sort_by;
use crate::dynamics::Stability;
use crate::models::network::{Filter, Network};
use crate::signals::{Family, Training};

/// The lags of outputs and of drives that ARX models are tried with.
const LAG_COUNTS: [[usize; 2]; 6] = [[1, 2], [2, 2], [4, 4], [2, 8], [8, 8], [16, 16]];
const HIDDEN_COUNTS: [usize; 8] = [1, 2, 3, 4, 5, 6, 8, 10];
/// Bounds a network, which a controller must step hundreds of times a sample.
const MOST_PARAMETERS: usize = 400;
/// Of one spell of training.
const ITERATIONS: usize = 20;

/// The shares of the budget at which the stages end: states and lags with no dead time, the same
/// with dead times, the growth of the first nonlinear models, and the start of further ones.
const UNDELAYED: [f64; 2] = [0.12, 0.2];
const DELAYED: [f64; 2] = [0.28, 0.35];
const GROWING: f64 = 0.5;
const SEEDING: f64 = 0.65;
/// The most times that nonlinear models are started.
const ROUNDS: usize = 3;
/// So many of the best trials are worked on, if they are this near to the best.
const BEAM: usize = 3;
const NEAR: f64 = 0.4;
/// Gains in score: for a move to be made again, and to be made again before any other.
const PAYS: f64 = 0.005;
const PAYS_WELL: f64 = 0.05;

pub(super) struct Search<'a, 'b> {
    request: &'a Request<'a>,
    pub trainer: Trainer<'a, 'b>,
    /// The rows at a segment's start that no candidate is scored on.
    pub lead: usize,
    has_feedback: bool,
    pub trials: Vec<Trial>,
    /// Those that were made from each trial.
    moves: Vec<Vec<Move>>,
    /// For each kind of move, what it gained when it was last made.
    gains: [f64; Move::ALL.len()],
    /// Where new ridges are proposed.
    lattice: Lattice,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        request: &'a Request,
        trainer: Trainer<'a, 'b>,
        lead: usize,
        has_feedback: bool,
    ) -> Self {
        Self {
            request,
            trainer,
            lead,
            has_feedback,
            trials: Vec::new(),
            moves: Vec::new(),
            gains: [f64::INFINITY; Move::ALL.len()],
            lattice: Lattice::default(),
        }
    }

    /// How far ahead errors count. The plant is unstable if a model that runs away predicts clearly
    /// better than all that do not.
    pub fn reach(&self) -> Reach {
        let best = |runs_away: bool| {
            let kind = self
                .trials
                .iter()
                .filter(|trial| trial.runs_away == runs_away);
            kind.map(|trial| trial.marks.score(Reach::ControlHorizon))
                .fold(f64::MAX, f64::min)
        };
        if self.has_feedback {
            Reach::OneStep
        } else if best(true) < best(false) - SETTINGS.tie {
            Reach::ControlHorizon
        } else {
            Reach::FreeRun
        }
    }

    /// The score that needs no stable plant.
    fn near_score(&self, at: usize) -> f64 {
        let reach = if self.has_feedback {
            Reach::OneStep
        } else {
            Reach::ControlHorizon
        };
        self.trials[at].marks.score(reach)
    }

    /// The trials that pass a test, best first.
    fn ranking(&self, passes: &dyn Fn(&Trial) -> bool) -> Vec<usize> {
        let reach = self.reach();
        let scores = Vec::from_iter(self.trials.iter().map(|trial| trial.standing(reach)));
        let mut order = Vec::from_iter((0..scores.len()).filter(|&at| passes(&self.trials[at])));
        sort_by(&mut order, |&a, &b| scores[a].total_cmp(&scores[b]));
        order
    }

    /// The trials of the family that was asked for, and near enough to the best to overtake it.
    pub fn leaders(&self) -> Vec<usize> {
        let reach = self.reach();
        let score = |at: usize| self.trials[at].standing(reach);
        let mut ranking = self.ranking(&|trial| self.request.accepts(&trial.estimate.network));
        ranking.truncate(ranking.partition_point(|&at| score(at) <= score(ranking[0]) + NEAR));
        ranking
    }

    /// The trials that may be the result: the chosen one, and then the others, best first.
    pub fn results(&self) -> Vec<usize> {
        let knowledge = &self.request.knowledge;
        let rows = self.trainer.record.len() as f64;
        let is_as_stated = |trial: &Trial| {
            let keeps_stability = |stated: Stability| match stated {
                Stability::Stable => {
                    trial.estimate.growth < 0.0 && trial.rest.stability != Stability::Unstable
                }
                _ => Stability::over(trial.estimate.growth, rows) == stated,
            };
            knowledge.stability.is_none_or(keeps_stability) && trial.rest.keeps(&knowledge.signs)
        };
        let mut ranking = self.ranking(&|trial| {
            trial.estimate.is_process()
                || self.request.accepts(&trial.estimate.network) && is_as_stated(trial)
        });
        let chosen = choose(&self.trials, &ranking, self.reach());
        if let Some(place) = ranking.iter().position(|&at| Some(at) == chosen) {
            ranking[..=place].rotate_right(1);
        }
        ranking
    }

    /// Of the leaders, with ridges and without.
    pub fn best_of_each_layout(&self) -> Vec<usize> {
        let kind = |at: usize| {
            let network = &self.trials[at].estimate.network;
            (&network.layout, network.ridges > 0)
        };
        let mut best: Vec<usize> = Vec::new();
        for at in self.leaders() {
            if best.iter().all(|&other| kind(other) != kind(at)) {
                best.push(at);
            }
        }
        best
    }

    /// Trains and scores a candidate, and returns its place among the trials.
    pub fn enter(&mut self, mut estimate: Estimate, iterations: usize) -> Result<usize> {
        self.trainer.train(&mut estimate, iterations)?;
        self.admit(estimate)
    }

    /// Scores a candidate as it is.
    pub fn admit(&mut self, estimate: Estimate) -> Result<usize> {
        let trial = Trial::new(&mut self.trainer, estimate, self.lead)?;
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

    pub fn try_all(&mut self) -> Result<()> {
        self.try_linear()?;
        self.try_nonlinear()
    }

    /// The least of all networks: first order, with each output reading all others.
    pub fn try_first_order(&mut self) -> Result<()> {
        let record = self.trainer.record;
        let none = vec![vec![0]; record.columns.len() - record.outputs()];
        if let Some(start) = self.supported_arx([1, 1], &none) {
            self.enter(start, ITERATIONS)?;
        }
        Ok(())
    }

    /// By least squares, with so many lags of the outputs and of the drives.
    fn supported_arx(&self, counts: [usize; 2], delays: &[Vec<usize>]) -> Option<Estimate> {
        let network = self.request.network(0, counts, delays)?;
        Some(arx(self.trainer.record, network)).filter(|start| self.is_supported(start))
    }

    /// The linear models, each with the proposed dead times and without.
    fn try_linear(&mut self) -> Result<()> {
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
            .fold(self.lead, usize::max);
        let longest = proposed
            .iter()
            .flatten()
            .fold(0, |longest, &age| longest.max(age));
        self.lead = record
            .affordable_depth((longest + 16.min(record.len() / 40)).max(16.min(record.len() / 10)))
            .max(given);

        let is_affordable = |network: &Network| {
            network.parameters.len() <= MOST_PARAMETERS
                && network.shape.uncertain_size() <= Filter::MOST_STATES
        };
        let Some(simplest) = request.network(0, [1, 1], &none).filter(is_affordable) else {
            return Ok(());
        };
        let first = self.enter(arx(record, simplest), ITERATIONS)?;
        self.climb_orders(first, &none, UNDELAYED[0])?;
        self.climb_lags(&none, UNDELAYED[1])?;
        if proposed != none
            && let Some(start) = self.supported_arx([1, 1], &proposed)
        {
            let first = self.enter(start, ITERATIONS)?;
            self.try_later(first, &proposed)?;
            self.climb_orders(first, &proposed, DELAYED[0])?;
            self.climb_lags(&proposed, DELAYED[1])?;
        }
        for at in self.ranking(&|_| true).into_iter().take(BEAM) {
            self.make(at, Move::SwitchTraining)?;
        }
        Ok(())
    }

    /// Noise can make a proposal a sample too early. The later one stays only if it is far better.
    fn try_later(&mut self, rival: usize, delays: &[Vec<usize>]) -> Result<()> {
        let later =
            |ages: &Vec<usize>| ages.iter().map(|&age| age + usize::from(age > 0)).collect();
        if let Some(start) = self.supported_arx([1, 1], &Vec::from_iter(delays.iter().map(later))) {
            let at = self.enter(start, ITERATIONS)?;
            if self.near_score(at) > self.near_score(rival) - PAYS_WELL {
                self.trials.pop();
                self.moves.pop();
            }
        }
        Ok(())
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
        let mut failures = 0;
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
            failures += 1;
            if self.near_score(last) < self.near_score(best) {
                best = last;
                failures = 0;
            }
            if failures == 2 || self.trainer.spent() > until {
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
    fn climb_lags(&mut self, delays: &[Vec<usize>], until: f64) -> Result<()> {
        if self.request.are_lags_given || self.request.family == Some(Family::StateSpace) {
            return Ok(());
        }
        for counts in LAG_COUNTS {
            if self.trainer.spent() < until
                && let Some(start) = self.supported_arx(counts, delays)
            {
                self.enter(start, ITERATIONS / 2)?;
            }
        }
        Ok(())
    }

    /// Training ends in the optimum nearest to its first ridges. So where ridges pay and the budget
    /// lasts, the search starts again with others.
    fn try_nonlinear(&mut self) -> Result<()> {
        for _ in 0..ROUNDS {
            self.try_ridges()?;
            self.improve()?;
            let has_ridges = |&at: &usize| self.trials[at].estimate.network.ridges > 0;
            if !self.leaders().first().is_some_and(has_ridges) {
                break;
            }
        }
        Ok(())
    }

    /// Ridges on linear models of several sizes. The order that suits a linear model best is often
    /// not the plant's, as further states stand in for the bends.
    fn try_ridges(&mut self) -> Result<()> {
        if !self.request.allows_ridges() {
            return Ok(());
        }
        let is_least = |network: &Network| network.shape.uncertain_size() == network.shape.outputs;
        let is_narx = |network: &Network| network.layout.hidden == 0;
        let kinds: [&dyn Fn(&Network) -> bool; 9] = [
            &|network| {
                network.taps.len() == network.layout.ages.len() && network.layout.delays() == 0
            },
            &|network| is_least(network) && network.layout.delays() > 0,
            &|network| network.layout.hidden == 1 && network.layout.delays() == 0,
            &|network| network.layout.hidden == 2 && network.layout.delays() == 0,
            &|network| network.layout.hidden > 0,
            &|network| network.layout.hidden > 1 && network.layout.delays() == 0,
            &is_narx,
            &|network| {
                let ages = &network.layout.ages;
                is_narx(network) && ages[network.shape.outputs].len() > 2 * ages[0].len()
            },
            &|network| is_narx(network) && network.feedback > 2 * network.shape.outputs,
        ];
        // Without a linear trend, even the plainest have ridges.
        let ridges = self
            .trials
            .iter()
            .map(|trial| trial.estimate.network.ridges);
        let plainest = self
            .request
            .has_linear_trends()
            .then(|| ridges.min())
            .flatten();
        let mut bases = Vec::new();
        for kind in kinds {
            let is_base = |trial: &Trial| {
                let network = &trial.estimate.network;
                kind(network) && plainest.is_none_or(|ridges| network.ridges == ridges)
            };
            let is_new = |&at: &usize| !self.moves[at].contains(&Move::AddRidges);
            let best = self.ranking(&is_base).into_iter().find(is_new);
            bases.extend(best.filter(|best| !bases.contains(best)));
        }
        for base in bases {
            let has_result = self
                .trials
                .iter()
                .any(|trial| self.request.accepts(&trial.estimate.network));
            if self.trainer.spent() < SEEDING || !has_result {
                self.grow(base)?;
            }
        }
        Ok(())
    }

    /// Adds ridges for as long as they pay well. Where a free run is then far worse than one step,
    /// the other training may do better.
    fn grow(&mut self, base: usize) -> Result<()> {
        let before = self.trials.len();
        let mut last = base;
        while self.make(last, Move::AddRidges)? > PAYS_WELL && self.trainer.spent() < GROWING {
            last = self.trials.len() - 1;
        }
        if self.trials.len() > before
            && self.trainer.spent() < GROWING
            && self.reach() == Reach::FreeRun
        {
            let grown = last.max(before);
            let Trial {
                estimate, marks, ..
            } = &self.trials[grown];
            let [one, _, free] = &marks.errors;
            if estimate.training == Training::OneStep
                && one.iter().zip(free).any(|(one, free)| *free > 2.0 * one)
            {
                self.make(grown, Move::SwitchTraining)?;
            }
        }
        Ok(())
    }

    /// Best first, for as long as the budget lasts and a trial near the best has a move left. The
    /// move that paid most last time comes first.
    pub fn improve(&mut self) -> Result<()> {
        while self.trainer.spent() < 1.0 {
            let mut moves = Move::ALL;
            sort_by(&mut moves, |&a, &b| {
                self.gains[b as usize].total_cmp(&self.gains[a as usize])
            });
            let leaders = self.leaders().into_iter().take(BEAM);
            let mut open = leaders.flat_map(|at| moves.map(|change| (at, change)));
            let Some((at, change)) = open.find(|(at, change)| !self.moves[*at].contains(change))
            else {
                break;
            };
            let before = self.trials.len();
            let gain = self.make(at, change)?;
            if self.trials.len() > before {
                self.gains[change as usize] = gain;
            }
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
            let reach = self.reach();
            let gain = self.trials[from].marks.score(reach) - self.trials[at].marks.score(reach);
            // What did not pay is not done again, and no switch is undone.
            if self.moves[from].contains(&Move::DropDelays) && change != Move::AddState {
                self.moves[at].push(Move::DropDelays);
            }
            let had_ridges = self.trials[from].estimate.network.ridges > 0;
            if had_ridges && self.moves[from].contains(&Move::DropLags) && change != Move::DropLags
            {
                self.moves[at].push(Move::DropLags);
            }
            if gain < PAYS || change == Move::SwitchTraining {
                self.moves[at].push(change);
            }
            return Ok(gain);
        }
        Ok(0.0)
    }

    fn moved(&mut self, from: usize, change: Move) -> Result<Option<Estimate>> {
        let estimate = &self.trials[from].estimate;
        let is_biased = self.has_feedback && change == Move::SwitchTraining;
        if is_biased || !change.applies_to(estimate, self.request) {
            return Ok(None);
        }
        change.apply(estimate.clone(), &mut self.trainer, &mut self.lattice)
    }
}

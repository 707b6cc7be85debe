//! Chooses the move weights and the loads' drift by simulating the loop on the model.
//!
//! A setting is scored at each operating point by what a step of each reference and of each load
//! costs, on the model and on plants with a wrong gain or a longer delay, and by what the noise
//! costs meanwhile. Scores are logarithms, so a percent counts the same everywhere.

use super::linear_loop::{Event, LinearLoop, Mismatch};
use super::regulator::{Regulator, Weights};
use super::settings::SETTINGS;
use super::survey::Survey;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::linalg::{Matrix, axpy, column, semidefinite_root};
use crate::control::estimate::{Drift, Walk};
use crate::dynamics::{LinearSystem, Noise, Shape, Tangent, solve_riccati};
use std::collections::btree_map::{BTreeMap, Entry};

/// The filter that the loop will have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FilterKind {
    Kalman,
    KalmanWithoutOffsets,
    /// Raw readings, with this gain on the offsets.
    Raw(f64),
}

pub(super) struct LoopSearch<'a> {
    pub shape: &'a Shape,
    pub survey: &'a Survey,
    pub noise: &'a Noise,
    pub weights: &'a Weights,
    /// For each input, whether its move weight may be raised.
    pub is_open: &'a [bool],
    pub filter: FilterKind,
}

pub(super) struct LoopChoice {
    pub move_factor: f64,
    pub drift: Drift,
    /// The steps in which the loop follows a step of the references, and at which operating point.
    pub settling: Vec<(usize, usize)>,
    /// For each output, the largest variance that noise gives it in closed loop.
    pub variances: Vec<f64>,
}

/// A regulator at one operating point, with the steps in which it settles.
type Settled = Option<(Regulator, usize)>;

/// None if nothing is tracked, or no regulator can hold the plant.
pub(super) fn design_and_settle(shape: &Shape, tangent: &Tangent, weights: &Weights) -> Settled {
    let mut tracked = weights.tracked().peekable();
    tracked.peek()?;
    let regulator = Regulator::design(shape, tangent, weights)?;
    let closed = LinearLoop {
        shape,
        tangent,
        weights,
        regulator: &regulator,
        filter_gain: None,
    };
    let each = tracked.map(|output| {
        closed.respond(
            Event::Reference(output),
            Mismatch::NONE,
            SETTINGS.longest_response,
        )
    });
    let settling = each.map(|response| response.settling).max()?;
    Some((regulator, settling))
}

/// What a Riccati equation takes, in a journal's units.
pub(super) fn design_work(shape: &Shape) -> f64 {
    let size = shape.without_dead_time().size() + shape.values;
    SETTINGS.design_work * (size + 8).pow(3) as f64
}

/// Whether a kick moves only hidden states that nothing but their own past moves.
fn is_load(shape: &Shape, tangent: &Tangent, kick: &[f64]) -> bool {
    let mut rows = tangent
        .jacobian
        .chunks(shape.arguments())
        .zip(kick)
        .enumerate();
    rows.all(|(value, (slopes, &size))| {
        let is_own = |(argument, &slope): (usize, &f64)| {
            slope == 0.0 || shape.channel_read(argument) == value
        };
        size == 0.0 || value >= shape.outputs && slopes.iter().enumerate().all(is_own)
    })
}

#[derive(Default)]
struct Memo {
    regulators: BTreeMap<i32, Vec<Settled>>,
    filters: BTreeMap<i32, Vec<Option<Matrix>>>,
    scores: BTreeMap<(i32, i32), (f64, Vec<f64>)>,
}

impl LoopSearch<'_> {
    /// Walks downhill on the grid, in long strides and then in short ones.
    pub fn run(&self, journal: &mut Journal) -> Result<LoopChoice> {
        let memo = &mut Memo::default();
        let move_levels = if self.is_open.contains(&true) {
            SETTINGS.move_levels
        } else {
            1
        };
        let drift_levels = if self.filter == FilterKind::Kalman {
            SETTINGS.drift_levels
        } else {
            1
        };
        let mut best = (0, 0);
        for drift in (0..drift_levels).step_by(5) {
            if self.score(memo, (0, drift), journal)? < self.score(memo, best, journal)? {
                best = (0, drift);
            }
        }
        for stride in [4, 2, 1] {
            loop {
                let from = best;
                for (moves, drift) in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)] {
                    let next = (from.0 + stride * moves, from.1 + stride * drift);
                    let is_on_grid =
                        (0..move_levels).contains(&next.0) && (0..drift_levels).contains(&next.1);
                    // A tie stays, so that rounding in other units cannot change the choice.
                    if is_on_grid
                        && self.score(memo, next, journal)?
                            < self.score(memo, best, journal)? - 1e-3
                    {
                        best = next;
                    }
                }
                if best == from {
                    break;
                }
            }
        }
        Ok(LoopChoice {
            move_factor: SETTINGS.move_ratio.powi(best.0),
            drift: self.drift(best.1),
            settling: memo.regulators[&best.0]
                .iter()
                .zip(0..)
                .filter_map(|(design, point)| Some((design.as_ref()?.1, point)))
                .collect(),
            variances: memo.scores[&best].1.clone(),
        })
    }

    fn drift(&self, level: i32) -> Drift {
        Drift {
            rate: if self.filter == FilterKind::Kalman {
                SETTINGS.fastest_drift * SETTINGS.drift_ratio.powi(-level)
            } else {
                0.0
            },
            effects: Drift::typical_effects(self.shape, &self.survey.tangents),
        }
    }

    fn score(
        &self,
        memo: &mut Memo,
        (moves, drift): (i32, i32),
        journal: &mut Journal,
    ) -> Result<f64> {
        if let Some((score, _)) = memo.scores.get(&(moves, drift)) {
            return Ok(*score);
        }
        let (tangents, work) = (&self.survey.tangents, design_work(self.shape));
        if let Entry::Vacant(place) = memo.regulators.entry(moves) {
            let factor = SETTINGS.move_ratio.powi(moves);
            let each = tangents
                .iter()
                .map(|it| journal.once(work, || self.design(it, factor)));
            place.insert(each.collect::<Result<_>>()?);
        }
        if let Entry::Vacant(place) = memo.filters.entry(drift) {
            let gain = |point| journal.once(work, || self.filter_gain(point, &self.drift(drift)));
            place.insert((0..tangents.len()).map(gain).collect::<Result<_>>()?);
        }
        let (regulators, filters) = (&memo.regulators[&moves], &memo.filters[&drift]);
        let mut score = 0.0;
        let mut variances = vec![0.0; self.shape.outputs];
        for ((tangent, design), filter_gain) in tangents.iter().zip(regulators).zip(filters) {
            let (Some((regulator, settling)), Some(filter_gain)) = (design, filter_gain) else {
                score += 10.0 * SETTINGS.broken.ln();
                continue;
            };
            let closed = LinearLoop {
                shape: self.shape,
                tangent,
                weights: self.weights,
                regulator,
                filter_gain: Some(filter_gain),
            };
            let responses = self.shape.outputs + self.shape.inputs;
            let work =
                SETTINGS.response_work * (responses * self.shape.size() * settling.max(&20)) as f64;
            (score, variances) = journal.once(work, || {
                (
                    score + self.score_loop(&closed, *settling, &mut variances),
                    variances,
                )
            })?;
        }
        let score = if score.is_finite() {
            score / tangents.len() as f64
        } else {
            f64::MAX
        };
        memo.scores.insert((moves, drift), (score, variances));
        Ok(score)
    }

    fn design(&self, tangent: &Tangent, factor: f64) -> Settled {
        let mut weights = self.weights.clone();
        for (weight, _) in weights
            .moves
            .iter_mut()
            .zip(self.is_open)
            .filter(|(_, is_open)| **is_open)
        {
            *weight *= factor;
        }
        design_and_settle(self.shape, tangent, &weights)
    }

    /// Raises `variances` to this loop's.
    fn score_loop(&self, closed: &LinearLoop, settling: usize, variances: &mut [f64]) -> f64 {
        let shape = self.shape;
        // The time from one event to the next, for which the noise counts.
        let steps = (5 * settling).clamp(100, SETTINGS.longest_response + shape.dead_time());
        let (of_noise, restlessness) = self.score_noise(closed, steps, variances);
        let costs = |mismatch: Mismatch| {
            let cost = |event: Event| closed.respond(event, mismatch, steps).cost(self.weights);
            let of_references: f64 = self.weights.tracked().map(Event::Reference).map(cost).sum();
            let of_loads: f64 = (0..shape.inputs).map(Event::Load).map(cost).sum();
            [of_references, SETTINGS.load.powi(2) * of_loads + of_noise]
        };
        let nominal = costs(Mismatch::NONE);
        let mut worst = [1.0_f64; 2];
        let wrong_gains = SETTINGS.wrong_gains.map(Mismatch::of_gain);
        for mismatch in wrong_gains.into_iter().chain([Mismatch::LATE]) {
            for (worst, (cost, nominal)) in worst
                .iter_mut()
                .zip(costs(mismatch).into_iter().zip(nominal))
            {
                *worst = (cost / nominal).min(SETTINGS.broken).max(*worst);
            }
        }
        let [of_references, of_loads] =
            [0, 1].map(|i| nominal[i].ln() + SETTINGS.worst_case * worst[i].ln());
        // Whoever states the move weights has chosen how restless the loop may be.
        let concern = f64::from(self.is_open.contains(&true));
        of_references + 0.5 * of_loads + concern * restlessness.max(1.0).ln()
    }

    /// What noise costs over so many steps, and how far it moves the inputs over a calm move.
    fn score_noise(&self, closed: &LinearLoop, steps: usize, variances: &mut [f64]) -> (f64, f64) {
        let shape = self.shape;
        let process = semidefinite_root(self.scaled_process()).transpose();
        let sensors = (0..shape.outputs)
            .map(|output| (Event::SensorNoise(output), self.sensor_variance(output)));
        let kicks =
            (0..process.ncols()).map(|kick| (Event::ProcessNoise(column(&process, kick)), 1.0));
        let mut errors = vec![0.0; shape.outputs];
        let mut moves = vec![0.0; shape.inputs];
        let mut against_loads = moves.clone();
        let mut of_noise = 0.0;
        for (event, variance) in sensors.chain(kicks) {
            let response = closed.respond(event, Mismatch::NONE, steps);
            axpy(&mut errors, variance, &response.errors);
            let is_work =
                matches!(event, Event::ProcessNoise(kick) if is_load(shape, closed.tangent, kick));
            let moves = if is_work {
                &mut against_loads
            } else {
                &mut moves
            };
            axpy(moves, variance, &response.moves);
            of_noise += steps as f64 * variance * response.cost(self.weights);
        }
        for (largest, variance) in variances.iter_mut().zip(errors) {
            *largest = variance.min(1.0).max(*largest);
        }
        // Moves against a load are work, and noise that stays below them goes unnoticed.
        let size = |moves: &[f64]| (moves.iter().sum::<f64>() / shape.inputs as f64).sqrt();
        let restlessness = size(&moves) / size(&against_loads).max(SETTINGS.calm_move);
        (of_noise, restlessness)
    }

    fn sensor_variance(&self, output: usize) -> f64 {
        (self.noise.sensor_stds[output] / self.shape.scale(output)).powi(2)
    }

    fn scaled_process(&self) -> Matrix {
        self.noise
            .process
            .map_with_location(|i, j, entry| entry / (self.shape.scale(i) * self.shape.scale(j)))
    }

    /// The steady Kalman gain `L = PCᵀ(CPCᵀ + R)⁻¹` at an operating point. `P` solves the Riccati
    /// equation of the dual system, with `Aᵀ` for `A` and `Cᵀ` for `B`.
    fn filter_gain(&self, point: usize, drift: &Drift) -> Option<Matrix> {
        let shape = self.shape;
        let uncertain = shape.uncertain_size();
        let size = uncertain + shape.values;
        let read = Matrix::from_fn(size, shape.outputs, |entry, output| {
            f64::from(entry == shape.head(output))
        });
        if let FilterKind::Raw(gain) = self.filter {
            return Some(
                read + Matrix::from_fn(size, shape.outputs, |entry, output| {
                    gain * f64::from(entry == uncertain + output)
                }),
            );
        }
        let tangent = &self.survey.tangents[point];
        let plant = LinearSystem::from_jacobian(&shape.without_dead_time(), &tangent.jacobian).a;
        let mut a = Matrix::identity(size, size);
        a.view_mut((0, 0), (uncertain, uncertain))
            .copy_from(&plant.view((0, 0), (uncertain, uncertain)));
        let mut q = Matrix::zeros(size, size);
        let process = self.scaled_process();
        for i in 0..shape.values {
            a[(shape.head(i), uncertain + i)] = 1.0;
            (0..shape.values).for_each(|j| q[(shape.head(i), shape.head(j))] = process[(i, j)]);
            q[(shape.head(i), shape.head(i))] += self.survey.variances[point][i];
        }
        let walk = drift.directions(shape, tangent, &mut Walk::default()) * drift.rate.powi(2);
        q.view_mut((uncertain, uncertain), walk.shape())
            .copy_from(&walk);
        let r = Matrix::from_fn(shape.outputs, shape.outputs, |i, j| {
            f64::from(i == j) * self.sensor_variance(i)
        });
        let g = &read * r.clone().try_inverse()? * read.transpose();
        let shared = solve_riccati(&a.transpose(), g, q, uncertain)? * &read;
        Some(&shared * (read.tr_mul(&shared) + r).try_inverse()?)
    }
}

//! Whether a rival predicts the plant better than the model in force, on rows that neither has seen.
//!
//! Both get the controller's own filter, with its offsets, so that neither wins by a load. Only one
//! step ahead counts: further ahead, the inputs of a loop give away the loads to come.

use super::change::ChangeReason;
use super::settings::SETTINGS;
use super::window::Window;
use crate::control::estimate::{
    Belief, Drift, Estimator, FilterWork, History, KalmanFilter, Measurement, Verdict, usable_noise,
};
use crate::control::loops::Loops;
use crate::dynamics::Tangent;
use crate::model::Model;

#[derive(Clone, Debug)]
pub(super) struct Rival {
    pub model: Model,
    pub reason: ChangeReason,
    /// The first sample that it is judged on.
    pub since: u64,
    /// The rows within a move's reach since then, and how often it was judged.
    pub rows: usize,
    pub judged: usize,
    /// Whether it knows more than the model in force, and so need only do as well.
    pub is_favoured: bool,
}

impl Rival {
    /// Twice the log odds by which it leads. A clear loss on one output is the result, whatever the
    /// others gain. `rate` is the offsets' in the model in force.
    pub fn lead(&self, model: &Model, window: &Window, reach: usize, rate: f64) -> f64 {
        // A load is the same in the plant's units, whatever a model takes for an input's spread.
        let scale = |model: &Model| model.shape().scale(model.shape().values);
        let own_rate = rate * scale(model) / scale(&self.model);
        let own = self.errors(&self.model, window, reach, own_rate);
        let each = self.errors(model, window, reach, rate).into_iter().zip(own);
        let leads =
            Vec::from_iter(each.map(|((count, theirs), (_, own))| count * (theirs / own).ln()));
        let worst = leads.iter().copied().fold(f64::MAX, f64::min);
        let lead = if worst < -SETTINGS.clear_lead {
            worst
        } else {
            leads.iter().sum()
        };
        if lead.is_nan() { f64::MIN } else { lead }
    }

    /// For each output, how many innovations count, and the sum of their squares.
    fn errors(&self, model: &Model, window: &Window, reach: usize, rate: f64) -> Vec<(f64, f64)> {
        let (dynamics, shape) = (&*model.dynamics(None), model.shape());
        let estimator = Estimator::Kalman(KalmanFilter {
            noise: usable_noise(shape, model.noise()),
            drift: Drift {
                rate,
                effects: Drift::typical_effects(shape, &[Tangent::central(dynamics)]),
            },
            loops: Loops::of(dynamics, 1),
        });
        let depths = &Vec::from_iter(model.structure.signals.iter().map(|it| it.lags.depth() + 1));
        let first = window.since(self.since).start.saturating_sub(SETTINGS.lead);
        let first = first.max(window.len().saturating_sub(SETTINGS.trial_rows));
        let mut errors = vec![(0.0, f64::MIN_POSITIVE); shape.outputs];
        let work = &mut FilterWork::new(dynamics);
        for rows in window.stretches(first..window.len()) {
            let (mut belief, past) = (Belief::new(shape), &mut vec![Vec::new(); depths.len()]);
            let history = &mut History { past, depths };
            let push_drives = |history: &mut History, row: usize| {
                (shape.outputs..depths.len()).for_each(|at| history.push(at, window.0.at(row, at)));
            };
            push_drives(history, rows.start);
            for row in rows.clone() {
                let prior = estimator.predict(dynamics, &belief, history.past, work);
                let counts = prior.is_predicted
                    && row >= rows.start + SETTINGS.warm_up
                    && window.sample(row) >= self.since
                    && window.age(row) < SETTINGS.judged_reaches * reach;
                let mut measurements = Vec::new();
                for (output, (count, squares)) in errors.iter_mut().enumerate() {
                    let value = window.0.at(row, output);
                    if counts && !value.is_nan() {
                        *squares += (value - prior.belief.state[shape.head(output)]).powi(2);
                        *count += 1.0;
                    }
                    let verdict = if value.is_nan() {
                        Verdict::Reject
                    } else {
                        Verdict::Accept
                    };
                    measurements.push(Measurement::new(value, verdict));
                }
                belief = estimator.update(dynamics, prior, &measurements, history, work);
                push_drives(history, row);
            }
        }
        errors
    }
}

//! A log may hold several plants that share no input, such as two rooms far apart. One model of them
//! all would couple them by chance, and a fault in one loop would then upset the others.

use super::record::Log;
use super::request::{Knowledge, Request};
use crate::dynamics::Stability;

/// Some of a request's outputs, with the inputs that move them and all disturbances.
pub(super) struct Plant {
    /// Among the request's signals, in rising order.
    pub signals: Vec<usize>,
    pub outputs: usize,
}

/// `may_move` says for each output and input whether the log leaves room for an effect. None unless
/// there are several plants, each with an input of its own.
pub(super) fn separate_plants(request: &Request, may_move: &[Vec<bool>]) -> Option<Vec<Plant>> {
    let (outputs, knowledge) = (request.outputs(), &request.knowledge);
    let first_disturbance = outputs + request.inputs;
    let mut labels = Vec::from_iter(0..first_disturbance);
    for output in 0..outputs {
        for input in 0..request.inputs {
            if may_move[output][input] || knowledge.signs[output][input] != 0.0 {
                let (one, other) = (labels[output], labels[outputs + input]);
                let joined = labels.iter_mut().filter(|it| **it == one.max(other));
                joined.for_each(|label| *label = one.min(other));
            }
        }
    }
    let plant = |label: usize| {
        // An input that moves nothing has kept its own label, and stays with all.
        let is_own = |&at: &usize| {
            labels
                .get(at)
                .is_none_or(|&it| it == label || it >= outputs)
        };
        Plant {
            signals: (0..request.spreads.len()).filter(is_own).collect(),
            outputs: labels[..outputs].iter().filter(|&&it| it == label).count(),
        }
    };
    let firsts = Vec::from_iter((0..outputs).filter(|&output| labels[output] == output));
    let have_inputs = firsts.iter().all(|it| labels[outputs..].contains(it));
    // Other statements are of one output, and do not say of which.
    let is_said_of_all = matches!(knowledge.stability, None | Some(Stability::Stable));
    (firsts.len() > 1 && have_inputs && is_said_of_all)
        .then(|| firsts.into_iter().map(plant).collect())
}

impl Plant {
    /// Its own entries of a list that has one for each signal, or for each output.
    pub fn pick<T: Clone>(&self, all: &[T]) -> Vec<T> {
        let own = self.signals.iter().filter_map(|&signal| all.get(signal));
        own.cloned().collect()
    }

    /// `logs` have its own columns.
    pub fn request<'a>(&self, whole: &Request, logs: &'a [Log<'a>]) -> Request<'a> {
        let (first, drives) = (whole.outputs(), &self.signals[self.outputs..]);
        let signs = self.pick(&whole.knowledge.signs).into_iter();
        let signs = signs.map(|all| drives.iter().map(|drive| all[drive - first]).collect());
        Request {
            logs,
            spreads: self.pick(&whole.spreads),
            inputs: drives.partition_point(|&drive| drive < first + whole.inputs),
            resolutions: self.pick(&whole.resolutions),
            lags: self.pick(&whole.lags),
            trends: self.pick(&whole.trends),
            formulas: self.pick(&whole.formulas),
            knowledge: Knowledge {
                signs: signs.collect(),
                stability: whole.knowledge.stability,
            },
            ..*whole
        }
    }
}

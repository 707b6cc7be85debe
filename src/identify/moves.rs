//! The ways to make a new candidate from a trained one.

use super::estimate::Estimate;
use super::growth::Evidence;
use super::lattice::Lattice;
use super::request::Request;
use super::train::Trainer;
use crate::base::error::Result;
use crate::models::network::Layout;
use crate::signals::Training;

const MOST_RIDGES: usize = 24;
/// Ridges are added by half, and at least so many.
const FEWEST_NEW_RIDGES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Move {
    AddRidges,
    SwitchTraining,
    TrainOn,
    AddState,
    DropDelays,
    DropLags,
}

impl Move {
    /// In the order in which they are first tried.
    pub const ALL: [Self; 6] = [
        Self::DropDelays,
        Self::DropLags,
        Self::AddRidges,
        Self::SwitchTraining,
        Self::TrainOn,
        Self::AddState,
    ];

    pub fn applies_to(self, estimate: &Estimate, request: &Request) -> bool {
        let network = &estimate.network;
        match self {
            Self::AddRidges => request.allows_ridges() && network.ridges < MOST_RIDGES,
            Self::AddState => {
                let has_lags = network.shape.uncertain_size() > network.shape.values;
                let layout = Layout {
                    hidden: network.layout.hidden + 1,
                    ..network.layout.clone()
                };
                request.allows_hidden_states()
                    && !has_lags
                    && layout.window() * layout.outputs >= layout.values()
            }
            Self::TrainOn => !estimate.has_converged,
            Self::SwitchTraining => true,
            Self::DropDelays => {
                network.ridges > 0 && network.layout.delays() > 0 && request.may_move_lags()
            }
            Self::DropLags => {
                let has_lags = network.layout.ages.iter().any(|ages| ages.len() > 1);
                network.ridges > 0 && has_lags && request.may_move_lags()
            }
        }
    }

    /// None if the model's errors point to nothing that could be added.
    pub fn apply(
        self,
        mut estimate: Estimate,
        trainer: &mut Trainer,
        lattice: &mut Lattice,
    ) -> Result<Option<Estimate>> {
        let network = &estimate.network;
        match self {
            Self::AddRidges | Self::AddState => {
                let (pass, smoothed) = trainer.smooth(&estimate)?;
                let evidence = Evidence {
                    estimate: &estimate,
                    pass: &pass,
                    smoothed: &smoothed,
                };
                let count = (network.ridges / 2)
                    .max(FEWEST_NEW_RIDGES)
                    .min(MOST_RIDGES - network.ridges);
                return Ok(if self == Self::AddRidges {
                    evidence.with_ridges(count, lattice)
                } else {
                    evidence.with_state()
                });
            }
            Self::SwitchTraining if estimate.training == Training::OneStep => {
                estimate.training = Training::ManySteps;
                estimate.damping = Estimate::FIRST_DAMPING;
                // Short runs first: their cost has fewer local minima.
                trainer.train_on(&mut estimate, trainer.horizon.div_ceil(8), 4)?;
            }
            Self::SwitchTraining => estimate.training = Training::OneStep,
            Self::DropDelays | Self::DropLags => {
                estimate.network = match self {
                    Self::DropDelays => network.without_delays(),
                    _ => network.with_fewer_lags(),
                };
                let steps = vec![0.0; estimate.network.shape.values];
                estimate.prior = estimate.prior.extended(&estimate.network, &steps);
                estimate.loosen(&trainer.filter(&estimate)?.mean_squares(&estimate.network));
            }
            Self::TrainOn => {}
        }
        Ok(Some(estimate))
    }
}

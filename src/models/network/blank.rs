//! A network that knows nothing, and only has the shape of its signals.

use super::kind::FittedNetwork;
use super::layout::Layout;
use super::mean::Network;
use super::noise::NoiseModel;
use super::posterior::NetworkGp;
use crate::base::linalg::Matrix;
use crate::models::gp::Kernel;
use crate::signals::{Role, Structure};

impl FittedNetwork {
    /// Each output is a quick lag of one input.
    pub fn blank(structure: &Structure) -> Self {
        let (outputs, inputs) = (
            structure.range(Role::Output).len(),
            structure.range(Role::Input).len(),
        );
        let layout = Layout {
            outputs,
            inputs,
            hidden: 0,
            ages: vec![vec![0]; structure.signals.len()],
        };
        let mut network = Network::new(layout, &structure.spreads(), Kernel::SquaredExponential);
        let terms = network.terms();
        for output in 0..outputs {
            network.parameters[output * terms + output] = 0.5;
            network.parameters[output * terms + outputs + output % inputs] = 0.5;
        }
        let gp = NetworkGp {
            network,
            noise: NoiseModel {
                process: vec![0.0; outputs * outputs],
                sensor: vec![1e-4; outputs],
                drift: vec![0.0; outputs],
                persistence: vec![0.0; outputs],
            },
            roots: vec![Matrix::zeros(terms, terms); outputs],
            joint: None,
            innovations: vec![1e-4; outputs],
            log_likelihoods: vec![0.0; outputs],
        };
        Self {
            gp,
            is_dense: false,
        }
    }
}

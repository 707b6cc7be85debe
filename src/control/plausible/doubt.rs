//! How unsure a model may be of a step that its log has covered.

use crate::dynamics::Dynamics;

/// For each output, its error one step ahead, or if more the model's own standard deviation with one
/// drive at an end of its range. A smooth drive leaves open how soon it acts, wherever the plant is.
pub(crate) fn usual_stds(dynamics: &dyn Dynamics, mut stds: Vec<f64>) -> Vec<f64> {
    let (shape, batch) = (dynamics.shape(), &mut dynamics.batch(1));
    let (mut values, mut variance) = (vec![0.0; shape.values], [0.0]);
    for (moved, spread) in shape.spreads.iter().enumerate().skip(shape.values) {
        for end in [spread.min, spread.max] {
            let level = |argument| match shape.channel_read(argument) {
                channel if channel == moved => end,
                channel => shape.spreads[channel].mean,
            };
            let arguments = Vec::from_iter((0..shape.arguments()).map(level));
            dynamics.evaluate(&arguments, batch, 0, &mut values);
            for (output, std) in stds.iter_mut().enumerate() {
                dynamics.variances(batch, output, &mut variance);
                *std = std.max(variance[0].sqrt());
            }
        }
    }
    stds
}

//! What a model says that each input does, as far as learning asks.

use super::settings::SETTINGS;
use crate::model::{Model, ResponseInfo};

/// One input's on one output.
#[derive(Clone, Copy)]
pub(super) struct Response {
    /// Its fastest change in a sample, in standard deviations of the two.
    pub slope: f64,
    /// The samples of a pulse that show all that a loop needs of it.
    pub shown_in: f64,
}

/// For each input, and in that for each output. Empty if the model was saved without them.
pub(super) fn responses(model: &Model) -> Vec<Vec<Response>> {
    let (shape, period) = (model.shape(), model.sample_time.unwrap_or(1.0));
    let describe = |input: usize, output: usize, info: &ResponseInfo| {
        let dead_time = info.dead_time.map_or(f64::MAX, |it| it.value / period);
        let lag = info.time_constant.map_or(f64::MAX, |it| it.value / period);
        let [samples, dead_times] = SETTINGS.start_shown;
        let unit = period * shape.scale(shape.values + input) / shape.scale(output);
        Response {
            slope: info.slope.map_or(0.0, |it| it.value * unit),
            shown_in: (SETTINGS.lags_shown * (dead_time + lag))
                .min(samples + dead_times * dead_time)
                .max(samples),
        }
    };
    let all = model.diagnosis().responses;
    let of_input = |(input, own): (usize, &[ResponseInfo])| {
        Vec::from_iter(
            own.iter()
                .enumerate()
                .map(|(output, it)| describe(input, output, it)),
        )
    };
    all.chunks(shape.outputs)
        .take(shape.inputs)
        .enumerate()
        .map(of_input)
        .collect()
}

/// The place of the largest in size.
pub(super) fn strongest(slopes: impl Iterator<Item = f64>) -> usize {
    let each = slopes.enumerate();
    each.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        .map_or(0, |it| it.0)
}

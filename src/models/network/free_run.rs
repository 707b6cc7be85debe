//! A network run along a log by its filter, which takes the readings for what they are worth.

use super::filter::Filter;
use super::posterior::NetworkGp;
use crate::base::error::Result;
use crate::base::limits::MAX_MAGNITUDE;
use crate::base::linalg::{axpy, dot};
use crate::dynamics::Dynamics;
use crate::models::prediction::{Forecast, Horizons, Track, check_row, widest_error};
use crate::signals::{Excerpt, Structure};

/// The filter's covariance is the noise's part of the band, and [`Consequences`] are the model's.
pub(super) fn free_run(
    gp: &NetworkGp,
    structure: &Structure,
    excerpt: &Excerpt,
    warmup: usize,
    tracks: &mut [Track],
) -> Result<()> {
    let network = &gp.network;
    let (mut filter, start) = start_filter(gp, excerpt, warmup);
    for (track, std) in tracks.iter_mut().zip(gp.one_step_stds()) {
        for row in 1..=start {
            if track.mean[row].is_nan() {
                track.mean[row] = track.mean[row - 1];
                track.own_variance[row] = std * std;
            }
        }
    }
    let mut consequences = Consequences::new(gp, &filter);
    // Without a joint posterior, nothing says how an error that the warm-up has seen goes on.
    let first_error = if gp.joint.is_some() { 0 } else { warmup };
    for row in start + 1..excerpt.len() {
        filter.predict(&standard_drives(gp, excerpt, row));
        hold_at_stops(&mut filter, structure);
        if row >= first_error {
            consequences.advance(&mut filter);
        }
        for (output, track) in tracks.iter_mut().enumerate() {
            consequences.observe(
                &mut filter,
                output,
                network.to_standard(output, track.mean[row]),
            );
            if track.mean[row].is_nan() {
                let spread = &network.shape.spreads[output];
                let errors = consequences.of_reading(&filter, output);
                let of_model = dot(errors, errors);
                let total = gp.noise.sensor[output] + filter.expected_variance(output) + of_model;
                let own = gp.innovations[output].min(total);
                track.mean[row] = network.to_log_units(output, filter.expected(output));
                track.own_variance[row] = own * spread.std.powi(2);
                let widest = widest_error(spread);
                let carried = ((total - own) * spread.std.powi(2)).min(widest * widest);
                track.carried_variance[row] = carried;
                if gp.joint.is_some() {
                    track.posterior_variance[row] = carried.min(of_model * spread.std.powi(2));
                }
            }
        }
        check_row(structure, tracks, excerpt, row)?;
    }
    Ok(())
}

/// By how much a filter's estimate is off for each of the model's errors, to first order. This is
/// consider analysis (Tapley, Schutz and Born, Statistical Orbit Determination, chapter 6).
pub(crate) struct Consequences<'a> {
    gp: &'a NetworkGp,
    count: usize,
    /// A row an entry of the filter, and a column an error.
    table: Vec<f64>,
    added: Vec<f64>,
    sensed: Vec<f64>,
}

impl<'a> Consequences<'a> {
    pub fn new(gp: &'a NetworkGp, filter: &Filter) -> Self {
        let count = gp.error_count();
        Self {
            gp,
            count,
            table: vec![0.0; filter.entries() * count],
            added: vec![0.0; gp.roots.len() * count],
            sensed: vec![0.0; count],
        }
    }

    /// Takes them through the filter's last step.
    pub fn advance(&mut self, filter: &mut Filter) {
        let Self { gp, count, .. } = *self;
        filter.push(&mut self.table, count);
        for entry in &mut self.table {
            *entry = entry.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE);
        }
        match &gp.joint {
            Some(joint) => joint.errors(&gp.network, &mut filter.activations, &mut self.added),
            None => (0..count).for_each(|value| {
                self.added[value * (count + 1)] =
                    gp.variance(value, &filter.activations.terms).sqrt();
            }),
        }
        for (value, added) in self.added.chunks(count).enumerate() {
            axpy(&mut self.table[filter.head(value) * count..], 1.0, added);
        }
    }

    /// What each error adds to an output's reading, over what the filter expects.
    pub fn of_reading(&mut self, filter: &Filter, output: usize) -> &[f64] {
        self.sensed.fill(0.0);
        for entry in filter.sensed(output) {
            axpy(&mut self.sensed, 1.0, &self.table[entry * self.count..]);
        }
        &self.sensed
    }

    /// Gives the filter a reading, unless it is NaN. That corrects a part of each error too.
    pub fn observe(&mut self, filter: &mut Filter, output: usize, reading: f64) {
        if (reading - filter.expected(output)).is_nan() {
            return;
        }
        self.of_reading(filter, output);
        filter.observe(output, reading);
        for (row, gain) in self.table.chunks_mut(self.count).zip(&filter.gain) {
            axpy(row, -gain, &self.sensed);
        }
    }
}

/// A filter follows the log, and each forecast starts from its estimate.
pub(super) fn forecast(
    gp: &NetworkGp,
    structure: &Structure,
    excerpt: &Excerpt,
    warmup: usize,
    horizons: Horizons,
    visit: &mut dyn FnMut(Forecast),
) {
    let network = &gp.network;
    let (mut filter, start) = start_filter(gp, excerpt, warmup);
    let mut ahead = filter.clone();
    let mut means = vec![0.0; excerpt.outputs];
    for origin in start..excerpt.len() - 1 {
        ahead.follow(&filter);
        let steps = if origin + 1 >= warmup {
            horizons.at(origin)
        } else {
            0
        };
        for row in (origin + 1..excerpt.len()).take(steps) {
            ahead.step(&standard_drives(gp, excerpt, row));
            hold_at_stops(&mut ahead, structure);
            for (output, mean) in means.iter_mut().enumerate() {
                *mean = network.to_log_units(output, ahead.expected(output));
            }
            visit(Forecast {
                origin: excerpt.first + origin,
                row: excerpt.first + row,
                means: &means,
            });
        }
        filter.predict(&standard_drives(gp, excerpt, origin + 1));
        hold_at_stops(&mut filter, structure);
        for output in 0..excerpt.outputs {
            let reading = excerpt.columns[output][origin + 1];
            filter.observe(output, network.to_standard(output, reading));
        }
    }
}

fn hold_at_stops(filter: &mut Filter, structure: &Structure) {
    for (output, stops) in structure.stops.iter().enumerate() {
        let [low, high] = stops.map(|stop| filter.network.to_standard(output, stop));
        let (head, expected) = (filter.head(output), filter.expected(output));
        filter.recursion.state[head] += expected.clamp(low, high) - expected;
    }
}

/// A network's filter at the start of a warm-up, and the row that it has reached. It starts
/// where the log has all that the network reads, or else on the first row.
fn start_filter<'a>(gp: &'a NetworkGp, excerpt: &Excerpt, warmup: usize) -> (Filter<'a>, usize) {
    let layout = &gp.network.layout;
    let row = (layout.depth() - 1).min(warmup.saturating_sub(layout.window()));
    let past = excerpt.past(row);
    let held = |signal, age| {
        let mut earlier = (age..).map(|age| past(signal, age));
        earlier.find(|value| !value.is_nan()).unwrap_or(0.0)
    };
    let mut filter = gp.filter_over(1, &held);
    if warmup == 1 {
        // One row says nothing of the hidden states: they start where a steady past leaves
        // them.
        filter.follow(&gp.filter_over(layout.window(), &held));
    }
    (filter, row)
}

/// What acted from the row before this one, in standard units.
fn standard_drives(gp: &NetworkGp, excerpt: &Excerpt, row: usize) -> Vec<f64> {
    let channels = gp.network.shape.values..;
    let each = excerpt.columns[excerpt.outputs..].iter().zip(channels);
    each.map(|(column, channel)| gp.network.to_standard(channel, column[row - 1]))
        .collect()
}

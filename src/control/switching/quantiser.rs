//! Moving-horizon quantisation (Quevedo, Bölcskei and Goodwin): each level is the one that keeps the
//! outputs nearest to the relaxed plan's, given the errors made so far. On an integrator that is
//! close to sum-up rounding. Here a level gives way to another where it would break a limit.

use super::relay::{Dwell, Relay};
use super::settings::SETTINGS;
use crate::base::linalg::{axpy, dot};
use crate::problem::{Layout, Program, RowKind};

/// How far the rounding takes one output from the relaxed plan's.
pub(super) struct Deviation {
    /// Of its square.
    weight: f64,
    /// The output's answer to one sample of the input at 1.
    impulse: Vec<f64>,
    /// Its answers to a level of 1 that is kept for the quantiser's hold, and for the least one.
    held: Vec<f64>,
    shortest: Vec<f64>,
    /// The step at which the second has nearly reached its largest.
    peak: usize,
    /// For each step, the least and the most that the constraints allow.
    allowed: Vec<(f64, f64)>,
    /// So far, for each step, and on past the horizon.
    errors: Vec<f64>,
}

impl Deviation {
    /// `response` is to a lasting step of 1. `holds` are the quantiser's, and the relay's least.
    pub fn new(weight: f64, response: &[f64], allowed: Vec<(f64, f64)>, holds: [usize; 2]) -> Self {
        let before = [0.0].iter().chain(response);
        let impulse = Vec::from_iter(response.iter().zip(before).map(|(now, then)| now - then));
        let [held, shortest] = holds.map(|length| pulse(&impulse, length));
        Self {
            weight,
            impulse,
            held,
            peak: peak(&shortest),
            shortest,
            errors: vec![0.0; 2 * allowed.len()],
            allowed,
        }
    }
}

/// The answer to `length` samples at 1.
fn pulse(impulse: &[f64], length: usize) -> Vec<f64> {
    let mut pulse = vec![0.0; impulse.len()];
    (0..length.min(pulse.len())).for_each(|start| axpy(&mut pulse[start..], 1.0, impulse));
    pulse
}

/// For each output and step, how far its mean can move from `plan`'s before it breaks a constraint
/// that is on that mean alone.
pub(super) fn allowed_deviations(
    layout: &Layout,
    program: &Program,
    plan: &[f64],
) -> Vec<Vec<(f64, f64)>> {
    let mut allowed =
        vec![vec![(f64::NEG_INFINITY, f64::INFINITY); layout.horizon]; layout.outputs];
    for row in program
        .rows
        .iter()
        .filter(|row| row.kind == RowKind::AtMost)
    {
        let is_moved = |&&(slot, _): &&(usize, f64)| {
            layout.mean_slots().contains(&slot) || layout.input_slots().contains(&slot)
        };
        let mut moved = program.terms(row.form).iter().filter(is_moved);
        if let (Some(&(slot, coefficient)), None) = (moved.next(), moved.next())
            && let Some(mean) = slot.checked_sub(layout.chosen)
            && let Some(of_output) = allowed.get_mut(mean % layout.values)
        {
            let (low, high) = &mut of_output[mean / layout.values];
            let edge = -program.value(row.form, plan) / coefficient;
            if coefficient > 0.0 {
                *high = high.min(edge);
            } else {
                *low = low.max(edge);
            }
        }
    }
    allowed
}

pub(super) struct Quantiser<'a> {
    pub relay: &'a Relay<'a>,
    pub relaxed: &'a [f64],
    /// The steps for which a new level is kept, unless a limit is at stake.
    pub hold: usize,
    pub outputs: Vec<Deviation>,
}

impl Quantiser<'_> {
    pub fn schedule(mut self) -> Vec<usize> {
        let (relay, relaxed, hold) = (self.relay, self.relaxed, self.hold);
        let levels = &relay.switching.levels;
        let each = self.outputs.iter();
        let power: f64 = each.map(|it| it.weight * dot(&it.held, &it.held)).sum();
        let mut allowed = self.outputs.iter().flat_map(|output| &output.allowed);
        let is_limited = allowed.any(|(low, high)| low.is_finite() || high.is_finite());
        // The steps for which the level should still be kept.
        let (mut dwell, mut settled) = (relay.dwell, 0_usize);
        let mut schedule = Vec::with_capacity(relaxed.len());
        for (step, between) in relaxed.iter().enumerate() {
            let mut level = dwell.level;
            if (0..levels.len()).any(|other| other != level && relay.may_take(dwell, other)) {
                let wanted = match settled {
                    0 => self.least_squares_level(step, power),
                    _ => level,
                };
                level = self.nearest_within_limits(step, dwell, wanted, is_limited);
            }
            settled = if level == dwell.level { settled } else { hold }.saturating_sub(1);
            dwell = dwell.then(level);
            for output in &mut self.outputs {
                let error = levels[level] - between;
                axpy(&mut output.errors[step..], error, &output.impulse);
            }
            schedule.push(level);
        }
        schedule
    }

    /// The level `v` that minimises `Σ weight·‖errors + (v − ū)·held‖²`, with `ū` the relaxed input.
    /// `power` is `Σ weight·‖held‖²`.
    fn least_squares_level(&self, step: usize, power: f64) -> usize {
        let overlap = |it: &Deviation| it.weight * dot(&it.errors[step..], &it.held);
        let overlaps: f64 = self.outputs.iter().map(overlap).sum();
        let correction = if power > 0.0 { overlaps / power } else { 0.0 };
        let levels = &self.relay.switching.levels;
        levels.nearest(self.mean(step, self.hold) - correction)
    }

    /// Of the levels that can come next with the least excess, the one nearest to `wanted`.
    fn nearest_within_limits(
        &self,
        step: usize,
        dwell: Dwell,
        wanted: usize,
        is_limited: bool,
    ) -> usize {
        let level = dwell.level;
        let each = (0..self.relay.switching.levels.len())
            .filter(|&next| self.relay.may_take(dwell, next))
            .map(|next| {
                let excess = if is_limited {
                    self.excess(step, level, next)
                } else {
                    0.0
                };
                (excess, next.abs_diff(wanted), next)
            });
        let best = each.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.map_or(level, |(_, _, next)| next)
    }

    /// Of the relaxed input, over `length` steps.
    fn mean(&self, step: usize, length: usize) -> f64 {
        let ahead =
            &self.relaxed[step.min(self.relaxed.len() - 1)..self.relaxed.len().min(step + length)];
        ahead.iter().sum::<f64>() / ahead.len() as f64
    }

    /// The weighted excess over the limits that going from `level` to `next` commits to. A new level
    /// lasts for the least hold, and the present one for a step, before any other can take over.
    fn excess(&self, step: usize, level: usize, next: usize) -> f64 {
        let levels = &self.relay.switching.levels;
        let min_hold = self.relay.switching.min_hold;
        let length = if next == level { 1 } else { min_hold };
        let first = levels[next] - self.mean(step, length);
        let followed_by = |after: usize| {
            let second = levels[after] - self.mean(step + length, min_hold);
            let mut total = 0.0;
            for output in &self.outputs {
                let pulse = &output.shortest;
                let own = if next == level {
                    &output.impulse
                } else {
                    pulse
                };
                let allowed = output.allowed[step..]
                    .iter()
                    .take(length + min_hold + output.peak);
                let mut excess = 0.0;
                for (ahead, &(low, high)) in allowed.enumerate() {
                    let later = ahead
                        .checked_sub(length)
                        .map_or(0.0, |it| second * pulse[it]);
                    let error = output.errors[step + ahead] + first * own[ahead] + later;
                    excess += (error - high).max(low - error).max(0.0);
                }
                total += output.weight.sqrt() * excess;
            }
            total
        };
        let afters = (0..levels.len()).filter(|&after| self.relay.can_follow(next, after));
        afters.map(followed_by).fold(f64::INFINITY, f64::min)
    }
}

fn peak(pulse: &[f64]) -> usize {
    let largest = pulse
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest));
    let is_near = |value: &f64| value.abs() >= SETTINGS.peak_share * largest;
    pulse.iter().position(is_near).unwrap_or(0)
}

//! Whether to believe a reading: it may be wild, frozen, or from a plant that does not answer.

use super::flatline::Flatline;
use super::innovation::{Innovation, Reading};
use super::kept::Kept;
use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::control::estimate::{Measurement, Rewind, Verdict};
use crate::dynamics::{Shape, Stepper};

/// What is wrong with an output's latest reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SensorFault {
    Implausible,
    Frozen,
    Unresponsive,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SensorMonitor {
    pub fault: Option<SensorFault>,
    /// The latest implausible readings, newest first, while they come in a row.
    pub discounted: Vec<f64>,
    /// Mean squares of the innovations.
    pub recent_power: f64,
    pub lasting_power: f64,
    /// Since the reading last changed at all, and since it last changed by more than noise.
    pub unchanged: Kept<Flatline>,
    pub unmoved: Kept<Flatline>,
    /// How far the latest readings lie from the second's, on average.
    pub wander: f64,
    /// The second's state, had the drives stayed as they were. Empty until it has gone on.
    pub undriven: Vec<f64>,
    /// Whether the first began where the plant or its sensor may end, as at an empty tank.
    pub is_at_end: bool,
}

impl SensorMonitor {
    /// Reuses its own memory.
    pub(super) fn copy_from(&mut self, other: &Self) {
        let Self {
            fault,
            discounted,
            recent_power,
            lasting_power,
            unchanged,
            unmoved,
            wander,
            undriven,
            is_at_end,
        } = other;
        (self.fault, self.wander, self.is_at_end) = (*fault, *wander, *is_at_end);
        (self.recent_power, self.lasting_power) = (*recent_power, *lasting_power);
        self.discounted.clone_from(discounted);
        self.undriven.clone_from(undriven);
        for (own, theirs) in [
            (&mut self.unchanged, unchanged),
            (&mut self.unmoved, unmoved),
        ] {
            match theirs.get() {
                Some(theirs) => own.renew().copy_from(theirs),
                None => own.clear(),
            }
        }
    }

    pub(super) fn is_unresponsive(&self) -> bool {
        self.fault == Some(SensorFault::Unresponsive)
    }

    pub(super) fn forget_flatlines(&mut self) {
        self.unchanged.clear();
        self.unmoved.clear();
    }

    /// Whether a saved one suits a model.
    pub fn fits(&self, shape: &Shape) -> bool {
        let mut flatlines = self.unchanged.get().into_iter().chain(self.unmoved.get());
        flatlines.all(|flatline| flatline.fits(shape))
            && (self.undriven.is_empty() || self.undriven.len() == shape.size())
            && is_sized(&self.undriven)
            && self.wander.is_finite()
            && self.discounted.len() <= SETTINGS.most_discounted
            && is_sized(&self.discounted)
            && self.recent_power.min(self.lasting_power) >= 0.0
    }

    /// Notes a reading that is not believed.
    pub(super) fn discount(&mut self, value: f64) -> Verdict {
        self.discounted.insert(0, value);
        self.discounted.truncate(SETTINGS.most_discounted);
        self.fault = Some(SensorFault::Implausible);
        Verdict::Reject
    }

    pub(super) fn judge(&mut self, seen: &Innovation, stepper: &mut Stepper) -> Measurement {
        let value = seen.reading.value;
        let before = self.fault.take();
        if !value.is_nan() && self.is_impossible(seen, before) {
            self.forget_flatlines();
            return Measurement::new(value, self.discount(value));
        }
        self.continue_flatlines(seen, stepper);
        if value.is_nan() {
            self.fault = before.filter(|&fault| fault != SensorFault::Implausible);
            return Measurement::new(value, Verdict::Reject);
        }

        // A fault lasts as long as its flatline, and the estimate is rewound when it is first found.
        let was_frozen = before == Some(SensorFault::Frozen);
        // Noise cannot keep a reading exactly the same.
        let (share, band) = (SETTINGS.missed_while_frozen, seen.noise_band(0.0, 3.0));
        match self.unchanged.get() {
            None => {
                self.unchanged.renew().begin(seen);
                self.is_at_end = seen.is_at_end();
            }
            Some(_) if self.is_at_end => self.unmoved.clear(),
            Some(flatline)
                if was_frozen
                    || flatline.has_missed(seen, flatline.first_prediction, share, band) =>
            {
                self.fault = Some(SensorFault::Frozen);
                return Measurement {
                    value,
                    verdict: Verdict::Reject,
                    rewind: (!was_frozen).then(|| flatline.rewind(seen, &flatline.state)),
                };
            }
            Some(_) => {}
        }
        let rewind = self.check_response(seen, before == Some(SensorFault::Unresponsive));
        // A sensor that thaws is expected to disagree with a model that has run blind.
        Measurement {
            value,
            verdict: self.gate(seen, !was_frozen),
            rewind,
        }
    }

    /// Whether the plant cannot be there, however long the reading lasts, and however unsure the
    /// filter has meanwhile become.
    fn is_impossible(&self, seen: &Innovation, before: Option<SensorFault>) -> bool {
        let Reading {
            value, plausible, ..
        } = seen.reading;
        let between = value.clamp(
            seen.predicted().min(seen.prior.last_state[seen.head()]),
            seen.predicted().max(seen.prior.last_state[seen.head()]),
        );
        let doubted = self
            .discounted
            .first()
            .filter(|_| before == Some(SensorFault::Implausible));
        // A dead sensor has leapt to some value, and stays there. So a repeat proves no jump.
        plausible.rules_out(value, Some(between)) || doubted == Some(&value)
    }

    /// Each ends once the readings have left it. One stray reading does not end the second.
    fn continue_flatlines(&mut self, seen: &Innovation, stepper: &mut Stepper) {
        let (value, band) = (seen.reading.value, seen.noise_band(0.5, 1.0));
        let is_same = |flatline: &Flatline| value.is_nan() || value == flatline.reading;
        self.unchanged
            .retain(|it| is_same(it) && it.go_on(seen, stepper));
        if let Some(flatline) = self.unmoved.get_mut().filter(|_| !value.is_nan()) {
            self.wander += SETTINGS.smoothing * (value - flatline.reading - self.wander);
            // Its level is the mean of its first readings, and not one noisy one.
            if flatline.samples < SETTINGS.least_flatline {
                flatline.reading += (value - flatline.reading) / (flatline.samples + 2) as f64;
            }
        }
        self.unmoved.retain(|_| self.wander.abs() <= band);
        let Some(flatline) = self.unmoved.get() else {
            return self.undriven.clear();
        };
        if self.undriven.is_empty() {
            self.undriven.clone_from(&flatline.state);
        }
        stepper.step(
            seen.dynamics,
            &mut self.undriven,
            &flatline.first_drives,
            &flatline.offsets,
        );
        if !is_sized(&self.undriven) {
            self.undriven.clear();
        }
        self.unmoved.retain(|it| it.go_on(seen, stepper));
    }

    /// Notes an output that stands still while the inputs push it.
    fn check_response(&mut self, seen: &Innovation, was_unresponsive: bool) -> Option<Rewind> {
        // A load that is being rejected well also holds a reading still, but at its setpoint.
        let level = self
            .unmoved
            .get()
            .map_or(seen.reading.value, |it| it.reading);
        let is_off = |setpoint: f64| (level - setpoint).abs() > seen.noise_band(1.0, 2.0);
        match self.unmoved.get() {
            _ if !seen.reading.setpoint.is_some_and(is_off) => self.unmoved.clear(),
            None => {
                self.unmoved.renew().begin(seen);
                self.wander = 0.0;
                self.undriven.clear();
            }
            Some(flatline) => {
                let (share, band) = (
                    SETTINGS.missed_while_unresponsive,
                    seen.noise_band(1.0, 3.0),
                );
                // The model also moves by itself, as when it expects a load to pass.
                let starts = [flatline.first_prediction].into_iter();
                let mut starts = starts.chain(self.undriven.get(seen.head()).copied());
                if was_unresponsive
                    || starts.all(|from| flatline.has_missed(seen, from, share, band))
                {
                    self.fault = Some(SensorFault::Unresponsive);
                    return (!was_unresponsive).then(|| flatline.rewind(seen, &seen.belief.state));
                }
            }
        }
        None
    }

    /// A validation gate on the innovation, widened by what loads and the model's error can do.
    fn gate(&mut self, seen: &Innovation, may_discount: bool) -> Verdict {
        let value = seen.reading.value;
        let error = (value - seen.predicted()).abs();
        let plausible = SETTINGS.beyond_noise * (seen.variance() + self.recent_power).sqrt()
            + (seen.predicted() - seen.prior.last_state[seen.head()]).abs()
            + SETTINGS.plausible_surprise * seen.spread();
        let verdict = if error <= plausible {
            self.discounted.clear();
            Verdict::Accept
        } else if may_discount && self.discounted.len() < SETTINGS.most_discounted {
            return self.discount(value);
        } else {
            let is_alike = |earlier: &&f64| (value - **earlier).abs() < error;
            let readings = [&value]
                .into_iter()
                .chain(self.discounted.iter().take_while(is_alike));
            let readings = readings.copied().collect();
            // They stay listed, so that nothing more is discounted before a plausible reading.
            self.discounted.fill(value);
            Verdict::Jump(readings)
        };
        let power = error.min(seen.spread()).powi(2);
        self.recent_power += SETTINGS.recent_weight * (power - self.recent_power);
        self.lasting_power += SETTINGS.lasting_weight * (power - self.lasting_power);
        verdict
    }
}

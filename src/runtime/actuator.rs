//! What is known of one input: what acts, what the operator set, and whether it has got to safety.

use super::settings::SETTINGS;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Actuator {
    /// What it was last set to, or last reported.
    pub acting: Option<f64>,
    /// What manual mode sends, if not the safe value.
    pub manual: Option<f64>,
    /// Whether the plant last reported the safe value. None if it never reports.
    pub reports_safe: Option<bool>,
    /// From the time that the loop is turned off until the plant has the safe value.
    pub stopping: Option<Stopping>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stopping {
    pub samples: usize,
    /// The safe value was overheard on its way to the plant.
    pub is_overheard: bool,
    /// The command before it, whose echo may still be under way.
    pub superseded: Option<f64>,
}

impl Stopping {
    fn is_late(self) -> bool {
        self.samples >= SETTINGS.samples_to_confirm
    }

    /// Echoes keep their order, so none of an earlier command follows the safe value's.
    fn may_echo(self, value: f64) -> bool {
        self.superseded == Some(value) && !self.is_overheard && !self.is_late()
    }
}

impl Actuator {
    pub fn stop(&mut self, safe: f64) {
        self.stopping = Some(Stopping {
            samples: 0,
            is_overheard: false,
            superseded: self.acting.replace(safe),
        });
    }

    pub fn report(&mut self, value: f64, is_safe: bool) {
        self.acting = Some(value);
        self.reports_safe = Some(is_safe);
        self.stopping.take_if(|_| is_safe);
    }

    /// Any command but the loop's own means that something else has taken the input over.
    pub fn overhear(&mut self, value: f64, safe: f64) {
        match &mut self.stopping {
            Some(stopping) if value == safe => stopping.is_overheard = true,
            Some(stopping) if stopping.may_echo(value) => {}
            _ => (self.acting, self.stopping) = (Some(value), None),
        }
    }

    pub fn needs_repeat(&self) -> bool {
        self.stopping.is_some_and(|stopping| {
            let is_unheard = !stopping.is_overheard && stopping.samples < SETTINGS.unheard_repeats;
            is_unheard || self.reports_safe == Some(false)
        })
    }

    /// Counts a sample in off, and returns whether the safe value is to be sent again.
    pub fn repeat(&mut self) -> bool {
        let is_needed = self.needs_repeat();
        // A plant that reports only on change, and was safe already, will never confirm.
        self.stopping
            .take_if(|_| !is_needed && self.reports_safe.is_some());
        if let Some(stopping) = &mut self.stopping {
            stopping.samples = stopping.samples.saturating_add(1);
        }
        is_needed
    }

    pub fn defies_stop(&self) -> bool {
        self.reports_safe == Some(false) && self.stopping.is_some_and(Stopping::is_late)
    }
}

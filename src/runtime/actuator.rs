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

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stopping {
    pub samples: usize,
    /// The safe value was overheard on its way to the plant.
    pub is_overheard: bool,
}

impl Stopping {
    fn awaits_echo(self) -> bool {
        !self.is_overheard && self.samples < SETTINGS.unheard_repeats
    }
}

impl Actuator {
    pub fn stop(&mut self, safe: f64) {
        (self.acting, self.stopping) = (Some(safe), Some(Stopping::default()));
    }

    pub fn report(&mut self, value: f64, is_safe: bool) {
        self.acting = Some(value);
        self.reports_safe = Some(is_safe);
        self.stopping.take_if(|_| is_safe);
    }

    /// Any command but the loop's own means that something else has taken the input over. Echoes
    /// keep their order, so those before the safe value's may be of its own earlier commands.
    pub fn overhear(&mut self, value: f64, safe: f64) {
        match &mut self.stopping {
            Some(stopping) if value == safe => stopping.is_overheard = true,
            Some(stopping) if stopping.awaits_echo() => {}
            _ => (self.acting, self.stopping) = (Some(value), None),
        }
    }

    pub fn needs_repeat(&self) -> bool {
        self.stopping
            .is_some_and(|it| it.awaits_echo() || self.reports_safe == Some(false))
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
        let is_late = |stopping: Stopping| stopping.samples >= SETTINGS.samples_to_confirm;
        self.reports_safe == Some(false) && self.stopping.is_some_and(is_late)
    }
}

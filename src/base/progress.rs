//! Progress reports of long work, through which the caller can also cancel it.

use crate::base::error::{Result, refuse};
use crate::base::parallel;
use std::sync::atomic::{AtomicBool, Ordering};

/// A stretch of the whole job. Its own fractions run from 0 to 1.
pub(crate) struct Progress<'a> {
    listener: &'a mut dyn FnMut(f64) -> bool,
    from: f64,
    to: f64,
}

impl Progress<'_> {
    /// Runs `job`. `listener` hears rising fractions, a few hundred at the most, ending with 1;
    /// `false` cancels.
    pub fn run<T>(
        listener: &mut dyn FnMut(f64) -> bool,
        job: impl FnOnce(&mut Progress) -> Result<T>,
    ) -> Result<T> {
        let mut heard = -1.0;
        let mut rising = |fraction: f64| {
            if fraction < heard + 0.004 || fraction >= 1.0 {
                return true;
            }
            heard = fraction;
            listener(fraction)
        };
        let result = job(&mut Progress::whole(&mut rising))?;
        Progress::whole(listener).report(1.0)?;
        Ok(result)
    }

    fn whole(listener: &mut dyn FnMut(f64) -> bool) -> Progress<'_> {
        Progress {
            listener,
            from: 0.0,
            to: 1.0,
        }
    }

    pub fn report(&mut self, fraction: f64) -> Result<()> {
        let overall = self.overall(fraction);
        if !(self.listener)(overall) {
            refuse!(Cancelled, "Cancelled by the progress callback.");
        }
        Ok(())
    }

    pub fn part(&mut self, from: f64, to: f64) -> Progress<'_> {
        Progress {
            from: self.overall(from),
            to: self.overall(to),
            listener: self.listener,
        }
    }

    /// One of `count` equal parts.
    pub fn share(&mut self, index: usize, count: usize) -> Progress<'_> {
        let edge = |index: usize| index as f64 / count as f64;
        self.part(edge(index), edge(index + 1))
    }

    /// What `job` returns for each of `count` equal parts, or the first error. Where threads share them, the
    /// first part's progress stands for all.
    pub fn each<T: Send>(
        &mut self,
        count: usize,
        job: &(dyn Fn(usize, &mut Progress) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        if count < 2 || !parallel::is_shared() {
            return (0..count)
                .map(|index| job(index, &mut self.share(index, count)))
                .collect();
        }
        let has_failed = &AtomicBool::new(false);
        let later = |index: usize| {
            let goes_on = &mut |_| !has_failed.load(Ordering::Relaxed);
            job(1 + index, &mut Progress::whole(goes_on))
        };
        let first = || job(0, self).inspect_err(|_| has_failed.store(true, Ordering::Relaxed));
        let (first, later) = parallel::join(first, || parallel::map(count - 1, &later));
        std::iter::once(first).chain(later).collect()
    }

    fn overall(&self, fraction: f64) -> f64 {
        self.from + (self.to - self.from) * fraction.clamp(0.0, 1.0)
    }
}

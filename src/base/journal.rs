//! Long work in slices, with no thread and no clock.
//!
//! The work is a plain function, whose costly parts are [pieces](Journal::piece). Each slice calls it
//! from the top: finished pieces come out of the journal, and the call is paused at the first new one
//! past the slice's end. So how far it has come is one number, which is all that need be saved.

use super::error::{Error, ErrorCode, Result};
use super::parallel;
use super::progress::Progress;
use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// Work is counted in units of about 20 ns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    /// In the order in which they began. None is a piece that is not finished.
    entries: Vec<Option<Entry>>,
    next: usize,
    /// Up to this point of the call.
    spent: f64,
    /// No piece begins after so much work. None if nothing is paused, and so nothing is kept.
    limit: Option<f64>,
}

#[derive(Clone, Debug)]
struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    spent: f64,
}

// An entry is never changed once it is written.
impl UnwindSafe for Journal {}
impl RefUnwindSafe for Journal {}

impl Journal {
    /// Runs `job` until the work since its first call has reached the `limit`. None if it is paused.
    /// It must do the same at every call.
    pub fn run_until<T>(
        &mut self,
        limit: f64,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Option<Result<T>> {
        (self.next, self.spent, self.limit) = (0, 0.0, Some(limit));
        Some(job(self)).filter(|it| !matches!(it, Err(error) if error.code == ErrorCode::Cancelled))
    }

    /// What `job` returns, which may have pieces of its own. Once finished, it is not run again.
    pub fn piece<T: Any + Clone + Send + Sync>(
        &mut self,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if let Some(value) = self.finished().and_then(|it| it.downcast_ref::<T>()) {
            let value = value.clone();
            self.skip();
            return Ok(value);
        }
        let at = self.begin()?;
        let value = job(self)?;
        if self.limit.is_some() {
            self.finish(at, Arc::new(value.clone()));
        }
        Ok(value)
    }

    /// A piece with none of its own, which takes so much `work`.
    pub fn once<T: Any + Clone + Send + Sync>(
        &mut self,
        work: f64,
        job: impl FnOnce() -> T,
    ) -> Result<T> {
        self.piece(|journal| {
            journal.spend(work);
            Ok(job())
        })
    }

    /// Pieces with none of their own, which do not depend on each other. Each gives its value and its work.
    pub fn each_once<T: Any + Clone + Send + Sync>(
        &mut self,
        count: usize,
        job: &(dyn Fn(usize) -> (T, f64) + Sync),
    ) -> Result<Vec<T>> {
        let is_shared = self.limit.is_none() && parallel::is_shared();
        let mut done = parallel::map(if is_shared { count } else { 0 }, job).into_iter();
        let each = (0..count).map(|index| {
            self.piece(|journal| {
                let (value, work) = done.next().unwrap_or_else(|| job(index));
                journal.spend(work);
                Ok(value)
            })
        });
        each.collect()
    }

    /// Pieces that do not depend on each other, each with an equal part of the `progress`.
    pub fn each<T: Any + Clone + Send + Sync>(
        &mut self,
        count: usize,
        progress: &mut Progress,
        job: &(dyn Fn(usize, &mut Progress, &mut Self) -> Result<T> + Sync),
    ) -> Result<Vec<T>> {
        if self.limit.is_some() || !parallel::is_shared() {
            let piece = |index| {
                self.piece(|journal| job(index, &mut progress.share(index, count), journal))
            };
            return (0..count).map(piece).collect();
        }
        let done = progress.each(count, &|index, progress| {
            let journal = &mut Self::default();
            Ok((job(index, progress, journal)?, journal.spent))
        })?;
        self.spend(done.iter().map(|(_, work)| work).sum());
        Ok(done.into_iter().map(|(value, _)| value).collect())
    }

    /// It is rounded, so that sums are exact in any order.
    pub fn spend(&mut self, work: f64) {
        self.spent += work.round();
    }

    /// So far, in this call and in the pieces that it has skipped.
    pub fn spent(&self) -> f64 {
        self.spent
    }

    fn finished(&self) -> Option<&(dyn Any + Send + Sync)> {
        Some(&*self.entries.get(self.next)?.as_ref()?.value)
    }

    fn skip(&mut self) {
        self.spent = self.entries[self.next]
            .as_ref()
            .map_or(self.spent, |it| it.spent);
        self.next += 1;
    }

    /// Returns the piece's place.
    fn begin(&mut self) -> Result<usize> {
        let Some(limit) = self.limit else {
            return Ok(0);
        };
        if self.next >= self.entries.len() {
            if self.spent >= limit {
                return Err(Error::new(ErrorCode::Cancelled, ""));
            }
            self.entries.push(None);
        }
        self.next += 1;
        Ok(self.next - 1)
    }

    /// It takes the place of its own pieces.
    fn finish(&mut self, at: usize, value: Arc<dyn Any + Send + Sync>) {
        let spent = self.spent;
        self.entries.truncate(at);
        self.entries.push(Some(Entry { value, spent }));
        self.next = at + 1;
    }
}

#[test]
fn slices_give_what_one_call_does_and_repeat_no_piece() {
    let runs = std::cell::Cell::new(0);
    let job = |journal: &mut Journal| {
        let mut total = 0;
        for outer in 1..=4 {
            total += journal.piece(|journal| {
                let square = |inner: u32| {
                    journal.once(1.0, || (runs.replace(runs.get() + 1), inner * inner).1)
                };
                (0..outer).map(square).sum::<Result<u32>>()
            })?;
        }
        Ok((total, journal.spent()))
    };
    assert_eq!(job(&mut Journal::default()).unwrap(), (20, 10.0));
    let mut journal = Journal::default();
    for limit in 0..10 {
        assert!(journal.run_until(f64::from(limit), job).is_none());
        assert_eq!(runs.get(), 10 + limit);
    }
    assert_eq!(journal.run_until(10.0, job).unwrap().unwrap(), (20, 10.0));
    assert_eq!(runs.get(), 20);
}

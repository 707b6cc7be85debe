//! A fit on threads of its own, while the caller's thread shows the progress and hears Ctrl-C.

use super::convert::LingpError;
use crate::base::error;
use crate::model::{Columns, FitOptions, Model};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Between two looks for a signal.
const PATIENCE: Duration = Duration::from_millis(50);
/// As large as a main thread's.
const STACK_BYTES: usize = 8 << 20;

enum News {
    Progress(f64),
    Done(Box<error::Result<Model>>),
}

fn internal(message: String) -> PyErr {
    LingpError::new_err(("internal", message))
}

/// With 0 `threads`, it takes one a core. The pool is new each time, since a lasting one would not survive
/// a fork.
pub fn fit(
    py: Python,
    logs: Vec<Columns>,
    options: FitOptions,
    threads: usize,
    report: &Bound<PyAny>,
) -> PyResult<Model> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        // Without one, a panic would abort the interpreter.
        .panic_handler(|_| {})
        .build()
        .map_err(|cause| internal(format!("The fit's threads could not start: {cause}")))?;
    let (sender, mut receiver) = mpsc::channel();
    // Once this function has returned, nobody receives, and that cancels the fit.
    pool.spawn(move || {
        let listener = &mut |fraction| sender.send(News::Progress(fraction)).is_ok();
        let result = Model::fit_with_progress(&logs, &options, listener);
        drop(sender.send(News::Done(Box::new(result))));
    });
    loop {
        let lent = &mut receiver;
        match py.detach(move || lent.recv_timeout(PATIENCE)) {
            Ok(News::Done(result)) => return Ok((*result)?),
            Ok(News::Progress(fraction)) => drop(report.call1((fraction,))?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(internal(
                    "The fit broke down. Please report this, with the log.".into(),
                ));
            }
        }
        py.check_signals()?;
    }
}

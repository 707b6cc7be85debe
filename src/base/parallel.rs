//! Work that other threads may share. They do so only with the feature `parallel`, and only for a caller
//! that is already in a rayon pool, so a control step never waits for one. The work is divided and summed
//! alike for any number of threads, which gives the same bits.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Whether there are other threads to share work with.
#[cfg(feature = "parallel")]
pub(crate) fn is_shared() -> bool {
    rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1
}

#[cfg(not(feature = "parallel"))]
pub(crate) fn is_shared() -> bool {
    false
}

/// What `job` returns for each index, in their order.
pub(crate) fn map<T: Send>(count: usize, job: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    #[cfg(feature = "parallel")]
    if is_shared() {
        return (0..count).into_par_iter().map(job).collect();
    }
    (0..count).map(job).collect()
}

/// Both results. `own` runs on this thread.
pub(crate) fn join<A, B: Send>(
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "parallel")]
    if is_shared() {
        let mut theirs = None;
        let ours = rayon::in_place_scope(|scope| {
            scope.spawn(|_| theirs = Some(other()));
            own()
        });
        return (ours, theirs.expect("a scope ends after its jobs"));
    }
    (own(), other())
}

/// Two stages side by side. `produce` sends items, which `consume` takes in order, and returns what both
/// then go on from: `beside` on the producer's thread, and `after` once all is consumed.
///
/// `produce` must share no work of its own: while it waited for that, its thread could take up `consume`,
/// and wait for itself.
pub(crate) fn pipeline<T: Send, Made: Send + Sync, State: Send, A, B: Send>(
    produce: impl FnOnce(&mut dyn FnMut(T)) -> Made,
    (mut state, consume): (State, fn(&mut State, T)),
    beside: impl FnOnce(&Made) -> A,
    after: impl FnOnce(&Made, State) -> B + Send,
) -> (Made, A, B) {
    #[cfg(feature = "parallel")]
    if is_shared() {
        let (sender, receiver) = std::sync::mpsc::channel();
        let made = std::sync::OnceLock::new();
        let lent = &made;
        let own = move || {
            // Sending fails only if the consumer has panicked, which the join passes on.
            let made = lent.get_or_init(|| produce(&mut |item| drop(sender.send(item))));
            drop(sender);
            beside(made)
        };
        let (a, b) = join(own, move || {
            receiver.iter().for_each(|item| consume(&mut state, item));
            lent.get().map(|made| after(made, state))
        });
        let (made, b) = made.into_inner().zip(b).expect("the producer has returned");
        return (made, a, b);
    }
    let made = produce(&mut |item| consume(&mut state, item));
    let (a, b) = (beside(&made), after(&made, state));
    (made, a, b)
}

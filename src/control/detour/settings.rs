//! The constants of the search for detours. A size is in the signal's standard deviations in the log.

crate::base::settings::settings! {
    /// The mean square error at which the outputs are at their goal: a quarter of their spread.
    near: f64 = 0.0625,
    /// The regulator is tried from within this, and given up beyond twice as much.
    within_reach: f64 = 0.25,
    /// It has caught the plant once the error stays this near to the goal's own. A slow pass does not.
    caught: f64 = 0.004,
    /// The most steps of a way, about six swings. A step's time grows with them.
    longest_way: usize = 400,
    /// The sides of the cells in which one way is kept, tried in turn.
    cells: [f64; 3] = [0.5, 0.25, 0.125],
    /// Runs with no more changes of level than this are kept apart from the rest.
    few_switches: u64 = 1,
    /// Cells that are told apart. A few of those that a search visits then share a place.
    places: usize = 1 << 18,
    /// Steps of the model in a search: some tens of milliseconds.
    budget: usize = 80_000,
    /// A horizon is about a swing, in which an output moves by so many times its amplitude.
    pace: f64 = 6.0,
    /// A plan is looked at up to so many times in a horizon,
    looks: usize = 8,
    /// and one that arrives, once its cost has risen by this factor in a step.
    setback: f64 = 1.2,
    /// Each search that fails doubles the wait for the next, so many times at most.
    most_doublings: u32 = 6,
}

//! The constants of learning and probing. A size is in the signal's standard deviations in the model's
//! log. A *reach* is the samples for which a move from outside shows the plant: the loop's own pace.

crate::base::settings::settings! {
    // The window.
    /// The shortest and the longest reach.
    reach: [usize; 2] = [20, 100],
    /// A reference or an overridden input has moved once it has gone this far.
    least_move: f64 = 0.25,
    /// Reaches after a move in which rows are judged, and in which they are kept to show slow modes.
    judged_reaches: usize = 2,
    kept_reaches: usize = 4,
    /// Reaches before a fault is found that may already be of it.
    fault_reaches: usize = 3,
    /// Rows before a move that are kept too, for a filter to find the state.
    lead: usize = 40,
    /// The window's rows, in reaches and within these.
    window_reaches: usize = 12,
    window_rows: [usize; 2] = [500, 1_000],

    // The alarm.
    /// It looks for innovations with this many times the usual variance.
    alarm_ratio: f64 = 3.0,
    /// The log odds at which it goes off.
    alarm_odds: f64 = 10.0,
    /// One innovation counts for at most this many usual variances, so no stray reading sets it off.
    largest_square: f64 = 12.0,
    /// Innovations below this size are of no concern to a loop, however clean the log was.
    least_innovation: f64 = 0.005,
    /// The newest square's weight in the lasting mean.
    lasting_weight: f64 = 0.01,
    /// A refit is worth its work once that is this many times the usual one.
    lasting_ratio: f64 = 2.0,

    // A loop that swings.
    /// It does after so many turns of an input. The answer to one move or one load has up to three.
    turns: usize = 5,
    /// Each is of at least this size,
    least_swing: f64 = 1.0,
    /// with innovations of at least this many usual variances,
    restless_power: f64 = 9.0,
    /// in a mean that gives the newest this weight.
    recent_weight: f64 = 0.1,
    /// The factor on its caution each time, and the most in all.
    calming: [f64; 2] = [3.0, 27.0],

    // Refits.
    /// One needs this many reaches of rows right after a move.
    least_reaches: usize = 2,
    /// A model from fewer rows is refitted as more come, with no alarm.
    enough_rows: usize = 200,
    /// So is a learned one with a gain that is unsure by over this share: a third of what a loop stands.
    sure_gain: f64 = 0.1,
    /// On fewer rows a bend is more often the load's than the plant's.
    rows_to_bend: usize = 150,
    /// The next refit waits for this share of the last one's rows again.
    growth: f64 = 0.7,
    /// Each failure on a full window doubles the wait, up to so many rows.
    longest_wait: usize = 32_000,
    /// The work of a slice, in a journal's units: about 2 ms.
    slice: f64 = 8e4,
    /// With a time budget, the work for each millisecond of it: about a quarter.
    slice_per_ms: f64 = 1e4,
    /// The share of an input's whole effect that its output shows in a designed log.
    designed_share: f64 = 0.5,
    /// An output's spread is changed only by more than this factor.
    least_growth: f64 = 1.25,

    // Trials.
    /// Twice the log odds by which a rival must win, or at which it has lost.
    clear_lead: f64 = 12.0,
    /// It is judged after each reach of rows, so many times at the most.
    judgements: usize = 4,
    /// On at most so many rows, which bounds the time.
    trial_rows: usize = 300,
    /// The rows at the start of a stretch in which a filter is still finding the state.
    warm_up: usize = 15,

    // Probing.
    /// Samples at rest before the first pulse.
    listening: usize = 5,
    /// It is in haste if a drift would pass a limit within so many samples: about what a first fit needs.
    look_ahead: f64 = 15.0,
    /// The fewest rows that are fitted in haste.
    fewest_rows: usize = 12,
    /// The first pulse's samples, and the factor from one round to the next.
    first_length: usize = 3,
    lengthening: f64 = 1.6,
    /// After a pulse of more samples than the first of these, an unfit model makes it give up. After one
    /// of more than the second, a doubtful one will do.
    longest_pulse: [usize; 2] = [120, 300],
    /// The first and the largest size of a pulse, as shares of the input's range, and the factor from one
    /// round to the next.
    pulse_sizes: [f64; 2] = [0.08, 0.3],
    enlarging: f64 = 1.4,
    /// In multiples of the noise: a drift that counts, and an answer that is ample.
    clear_drift: f64 = 6.0,
    ample_answer: f64 = 40.0,
    /// The share of the room to a limit that an answer may take.
    room_share: f64 = 0.6,
    /// A pulse has shown a lag if it lasted so many times its dead time and time constant together.
    lags_shown: f64 = 2.0,
    /// Of a slower plant, a loop needs only the start: so many samples, which is also the least of
    /// any plant, and so many dead times.
    start_shown: [f64; 2] = [12.0, 2.0],
    /// Samples after it has taken control in which a missing answer is put down to the model.
    probation: usize = 300,
    /// Samples for which an input may ignore a pulse, or a reading be lost, before it starts anew.
    patience: usize = 10,
    /// An input's standard deviation as a share of its range, as in a designed log.
    usual_spread: f64 = 0.25,
}

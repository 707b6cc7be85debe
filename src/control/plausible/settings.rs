//! How far a signal may go where no range is stated.

crate::base::settings::settings! {
    /// A reading is false once it has left the plant's reach by a leap of this share of that reach.
    longest_leap: f64 = 0.25,
    /// That reach ends at most so many of the log's ranges past it.
    farthest_reach: f64 = 1.0,
    /// A disturbance's reaches so many past it.
    wild_ranges: f64 = 1.5,
}

//! From logs and options to a model. `stages` has the order of the work.

mod along_log;
mod automatic;
mod calibrate;
mod caveat;
mod effects;
mod exact;
mod excitation;
mod faults;
mod judge;
mod knowledge;
mod options;
mod pairs;
mod refit;
mod regression;
mod runs;
mod sensitivity;
mod stages;
mod stops;
mod warnings;

//! Options and formulas → one description of the convex costs and constraints.
//!
//! A [`Problem`] is built once. Each step lowers it, with that step's [`Situation`], to a
//! [`Program`] of plain numbers, which both the penalised cost and the subproblem are read from.

mod allowed;
mod band;
mod bounds;
mod build;
mod definition;
mod formulas;
mod layout;
mod levels;
mod lower;
mod options;
mod program;
mod scales;
mod settings;
mod shorthand;
mod situation;
mod solver_options;
mod switching;
mod terminal;
mod weights;

pub use levels::Levels;
pub use options::{
    BandOptions, ControllerOptions, InputOptions, OutputOptions, Uncertainty, VariableOptions,
};
pub use solver_options::{SolverOptions, SubproblemSolver};

pub(crate) use allowed::Allowed;
pub(crate) use bounds::{Input, OutputLimits};
pub(crate) use definition::Problem;
pub(crate) use layout::{Layout, Quantity};
pub(crate) use program::{Cone, Form, Merit, Program, Row, RowKind};
pub(crate) use situation::Situation;
pub(crate) use switching::Switching;
pub(crate) use terminal::TerminalCost;
pub(crate) use weights::CostWeights;

#[cfg(test)]
pub(crate) mod tests;

//! The quadratic cost on where a plan ends, which stands for all that comes after the horizon.

use super::definition::Problem;
use super::program::{Form, Program};
use crate::base::linalg::Matrix;
use crate::dynamics::{Origin, Shape};

/// `‖root·(z − z̄)‖²`. Here `z` is some entries of the state at the horizon's end and then the last
/// inputs that reach an output, `z̄` is that at the target, and both are in standard deviations.
pub(crate) struct TerminalCost<'a> {
    pub root: &'a Matrix,
    /// The entries of the state in `z`.
    pub entries: &'a [usize],
    /// The steady state's level of each channel.
    pub target: &'a [f64],
    /// The state that plans start from. A short horizon ends with some of it.
    pub start: &'a [f64],
    pub shape: &'a Shape,
}

impl TerminalCost<'_> {
    /// Writes it as squares.
    pub(super) fn lower(&self, problem: &Problem, program: &mut Program) {
        self.write_columns(problem, &mut program.terminal_columns);
        for row in self.root.row_iter() {
            let start = program.terms.len();
            let mut constant = 0.0;
            for (&entry, column) in row.iter().zip(&program.terminal_columns) {
                let &Some((channel, origin)) = column else {
                    continue;
                };
                let factor = entry / self.shape.scale(channel);
                constant -= factor * self.target[channel];
                match (problem.layout.slot_of(origin), origin) {
                    (Some(slot), _) => program.terms.push((slot, factor)),
                    (None, Origin::Start(entry)) => constant += factor * self.start[entry],
                    (None, _) => {}
                }
            }
            let end = program.terms.len();
            program.squares.push((
                1.0,
                Form {
                    start,
                    end,
                    constant,
                },
            ));
        }
    }

    /// For each entry of `z` that counts, its channel and where its value comes from.
    fn write_columns(&self, problem: &Problem, columns: &mut Vec<Option<(usize, Origin)>>) {
        let (shape, horizon) = (self.shape, problem.layout.horizon);
        let step = horizon.saturating_sub(1 + shape.dead_time());
        let of_state = self
            .entries
            .iter()
            .map(|&entry| Some((shape.channel_of(entry), shape.state_origin(horizon, entry))));
        // A switched input ends at a level by chance, and would leave it at no cost.
        let of_inputs = problem.inputs.iter().enumerate().map(|(index, input)| {
            let column = (shape.values + index, Origin::Drive { step, index });
            input.switching.is_none().then_some(column)
        });
        columns.clear();
        columns.extend(of_state.chain(of_inputs));
    }
}

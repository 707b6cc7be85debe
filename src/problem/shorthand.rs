//! Limits, weights and prices given as options, written as the formulas that they stand for.

use super::allowed::Allowed;
use super::bounds::{Band, Input, OutputLimits};
use super::definition::{Problem, Purpose, Statement};
use super::options::{BandOptions, ControllerOptions};
use super::settings::SETTINGS;
use super::weights::CostWeights;
use crate::base::error::Result;
use crate::base::expr::{Atom, Expr, Node, Term};
use crate::signals::{Role, Signal, Structure};

impl Problem {
    pub(super) fn add_shorthand(
        &mut self,
        structure: &Structure,
        weights: &CostWeights,
        options: &ControllerOptions,
    ) -> Result<()> {
        let sigmas = options.sigmas.unwrap_or(SETTINGS.sigmas);
        self.sigmas = Allowed::NonNegative.check("sigmas", sigmas)?;
        for (Signal { name, spread, .. }, &weight) in structure
            .with_role(Role::Output)
            .iter()
            .zip(&weights.outputs)
        {
            let path = format!("outputs.{name}");
            let given = options.outputs.get(name).copied().unwrap_or_default();
            let limits = OutputLimits::checked(&path, &given, spread)?;
            self.add_output(&path, limits, options.bands.get(name), weight);
        }
        for Signal { name, spread, .. } in structure.with_role(Role::Input) {
            let path = format!("inputs.{name}");
            let given = options.inputs.get(name).copied().unwrap_or_default();
            self.add_input(&path, Input::checked(&path, &given, *spread)?, weights);
            if let Some(price) = options.prices.get(name) {
                self.add_price(name, price);
            }
        }
        Ok(())
    }

    fn add_output(
        &mut self,
        path: &str,
        limits: OutputLimits,
        band: Option<&BandOptions>,
        weight: f64,
    ) {
        let name = self.output_limits.len();
        let last = self.layout.horizon - 1;
        let mean = Term::Value { name, lag: 0 };
        self.add_square(path, "weight", self.distance_from_setpoint(name), weight);
        let mut excesses = vec![Term::number(0.0)];
        let [least, most] = band.map_or([None; 2], |it| [it.min.as_ref(), it.max.as_ref()]);
        for (option, side, bound, parameter) in [
            ("min", -1.0, limits.min, least),
            ("max", 1.0, limits.max, most),
        ] {
            let mut add_limit = |problem: &mut Self, path: &str, term: Term, bound: f64| {
                let excess = problem.chance_excess(name, term.times(side), side * bound);
                excesses.push(excess.clone());
                problem.add(path, option, excess, Purpose::AtMost).limit_of = Some(name);
            };
            if bound.is_finite() {
                add_limit(self, path, mean.clone(), bound);
            }
            if let Some(parameter) = parameter {
                let limit = given(self.limits_of(self.bands.len()));
                self.bands.push(Band {
                    output: name,
                    side,
                    parameter: self.index_of(parameter),
                });
                let path = format!("bands.{}", self.names[name]);
                add_limit(self, &path, mean.clone().minus(Term::Known(limit)), 0.0);
            }
        }
        if let Some(weight) = limits.weight.filter(|_| excesses.len() > 1) {
            let excess = Term::Atom {
                at: 0,
                atom: Atom::Max,
                arguments: excesses,
            };
            let cost = excess.squared().times(weight);
            self.add(path, "limitWeight", cost, Purpose::Cost);
        }
        if limits.terminal_band.is_finite() {
            let error = mean.minus(known(Node::Reference { name }));
            for sign in [-1.0, 1.0] {
                let excess =
                    self.chance_excess(name, error.clone().times(sign), limits.terminal_band);
                let band = self.add(path, "terminalBand", excess, Purpose::AtMost);
                (band.steps.start, band.is_terminal) = (last, true);
            }
        }
        self.is_tracked.push(weight > 0.0);
        self.needs_reference
            .push(weight > 0.0 || limits.terminal_band.is_finite());
        self.output_limits.push(limits);
    }

    fn add_input(&mut self, path: &str, input: Input, weights: &CostWeights) {
        let index = self.inputs.len();
        let name = self.layout.outputs + index;
        let distance = self.distance_from_setpoint(name);
        self.add_square(path, "targetWeight", distance, weights.targets[index]);

        let first = self.statements.len();
        let change = Term::Value { name, lag: 0 }.minus(Term::Value { name, lag: 1 });
        self.add_square(path, "moveWeight", change.clone(), weights.moves[index]);
        if input.is_rate_limited() {
            for sign in [-1.0, 1.0] {
                let excess = change
                    .clone()
                    .times(sign)
                    .minus(Term::number(input.max_move));
                // The first move is limited through that input's bounds.
                self.add(path, "maxMove", excess, Purpose::Hard).steps.start = 1;
            }
        }
        for statement in &mut self.statements[first..] {
            statement.is_on_moves = true;
        }
        if let Some(switching) = &input.switching {
            self.depths[name] = self.depths[name].max(switching.memory());
        }
        self.inputs.push(input);
    }

    /// It counts as a cost formula.
    fn add_price(&mut self, input: &str, price: &str) {
        let used = Term::Value {
            name: self.index_of(input),
            lag: 0,
        };
        let cost = Term::Scaled(given(self.index_of(price)), Box::new(used));
        self.add("prices", input, cost, Purpose::Cost).option = "prices".into();
        self.has_formula_cost = true;
    }

    /// Of a name that the problem is known to have.
    fn index_of(&self, name: &str) -> usize {
        self.names.iter().take_while(|it| *it != name).count()
    }

    /// A statement for every step, which the caller may narrow.
    fn add(&mut self, path: &str, option: &str, term: Term, purpose: Purpose) -> &mut Statement {
        let (index, steps) = (self.statements.len(), 0..self.layout.horizon);
        let label = format!("{path}.{option}");
        self.statements
            .push(Statement::new(label, term, purpose, steps));
        &mut self.statements[index]
    }

    fn add_square(&mut self, path: &str, option: &str, term: Term, weight: f64) {
        if weight > 0.0 {
            self.add(path, option, term.squared().times(weight), Purpose::Cost);
        }
    }

    fn distance_from_setpoint(&self, name: usize) -> Term {
        Term::Value { name, lag: 0 }.minus(Term::Known(given(self.setpoint_of(name))))
    }

    /// `term + sigmas·std(output) − bound`: a Gaussian chance constraint in its deterministic form.
    fn chance_excess(&self, output: usize, term: Term, bound: f64) -> Term {
        let std = Term::Std {
            at: 0,
            name: output,
            lag: 0,
        };
        Term::Sum(vec![term, std.times(self.sigmas), Term::number(-bound)])
    }
}

fn known(node: Node) -> Term {
    Term::Known(Expr { at: 0, node })
}

/// One of the series in `Situation::ahead`.
fn given(name: usize) -> Expr {
    Expr {
        at: 0,
        node: Node::Name { name, lag: 0 },
    }
}

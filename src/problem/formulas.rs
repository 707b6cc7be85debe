//! Costs and constraints given as text: parsed, checked for convexity, and placed on the horizon.

use super::definition::{Problem, Purpose, Statement};
use super::layout::Quantity;
use super::options::ControllerOptions;
use super::situation::Situation;
use crate::base::error::{Result, refuse};
use crate::base::expr::{
    Expr, Fault, Need, Node, Relation, Term, check_curvature, parse_comparison, parse_expression,
};
use crate::base::limits::{MAX_CONES, MAX_FORMULAS, MAX_PROBLEM_TERMS};

impl Problem {
    pub(super) fn add_formulas(&mut self, options: &ControllerOptions) -> Result<()> {
        if options.constraints.len() + options.terminal_constraints.len() > MAX_FORMULAS {
            refuse!(
                TooLarge,
                "There are more than {MAX_FORMULAS} constraints, which is the limit."
            );
        }
        let lists = [
            ("constraints", &options.constraints, false),
            ("terminalConstraints", &options.terminal_constraints, true),
        ];
        for (option, texts, is_terminal) in lists {
            for (index, text) in texts.iter().enumerate() {
                self.add_formula(&format!("{option}[{index}]"), text, false, is_terminal)?;
            }
        }
        for (option, text, is_terminal) in [
            ("cost", &options.cost, false),
            ("terminalCost", &options.terminal_cost, true),
        ] {
            if let Some(text) = text.as_ref().filter(|text| !text.trim().is_empty()) {
                self.add_formula(option, text, true, is_terminal)?;
                self.has_formula_cost = true;
            }
        }
        let horizon = self.layout.horizon;
        let size: f64 = self.statements.iter().map(|it| it.size(horizon)).sum();
        if size > MAX_PROBLEM_TERMS as f64 {
            refuse!(
                TooLarge,
                "Over this horizon the costs and constraints have {size} terms. The limit is \
                 {MAX_PROBLEM_TERMS}. Shorten the horizon or the formulas."
            );
        }
        let each = self.statements.iter();
        let cones: f64 = each.map(|statement| statement.cones(horizon)).sum();
        if cones > MAX_CONES as f64 {
            refuse!(
                TooLarge,
                "Over this horizon the formulas use abs, max, min, norm and squares {cones} times, \
                 other than as terms of the cost. The limit is {MAX_CONES}. Shorten the horizon or \
                 the formulas."
            );
        }
        Ok(())
    }

    fn add_formula(
        &mut self,
        option: &str,
        text: &str,
        is_cost: bool,
        is_terminal: bool,
    ) -> Result<()> {
        let located = |fault: Fault| fault.in_formula(option, text);
        let horizon = self.layout.horizon;
        for (expr, purpose) in self.parse(text, is_cost).map_err(located)? {
            self.note_reads(&expr).map_err(located)?;
            let term = Term::new(&expr, &|name| self.layout.quantity(name) != Quantity::Given)
                .map_err(located)?;
            let fixed = |expr: &Expr, _| match expr.node {
                Node::Number(value) => Some(value),
                _ => None,
            };
            check_curvature(&term, purpose.need(), 0, 1, &fixed).map_err(located)?;
            let is_once = is_terminal || (!is_cost && !self.varies_by_step(&expr));
            let steps = if is_once { horizon - 1 } else { 0 }..horizon;
            self.statements.push(Statement {
                option: option.into(),
                is_terminal: is_once,
                depends_on_signs: depends_on_signs(&term),
                ..Statement::new(text.into(), term, purpose, steps)
            });
        }
        Ok(())
    }

    /// A constraint becomes `smaller side − larger side`, one for each link of a chain.
    fn parse(&self, text: &str, is_cost: bool) -> std::result::Result<Vec<(Expr, Purpose)>, Fault> {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        if is_cost {
            return Ok(vec![(parse_expression(text, &names)?, Purpose::Cost)]);
        }
        let difference = |smaller: Expr, larger: Expr| {
            let negated = Expr {
                at: larger.at,
                node: Node::Negate(Box::new(larger)),
            };
            Expr {
                at: smaller.at,
                node: Node::Add(vec![smaller, negated]),
            }
        };
        let each = parse_comparison(text, &names)?
            .into_iter()
            .map(|link| match link.relation {
                Relation::AtMost => (difference(link.left, link.right), Purpose::AtMost),
                Relation::AtLeast => (difference(link.right, link.left), Purpose::AtMost),
                Relation::Equal => (difference(link.left, link.right), Purpose::Equal),
            });
        Ok(each.collect())
    }

    /// Checks what a formula reads, and notes the past values and references that it needs.
    fn note_reads(&mut self, expr: &Expr) -> std::result::Result<(), Fault> {
        let mut fault = None;
        expr.visit(&mut |expr| match &expr.node {
            &Node::Name { name, lag } => self.depths[name] = self.depths[name].max(lag),
            &(Node::Std { name, .. } | Node::Reference { name }) if name >= self.layout.outputs => {
                let reason = format!(
                    "std and reference take an output, and \"{}\" is none.",
                    self.names[name]
                );
                fault.get_or_insert(Fault::invalid(expr.at, reason));
            }
            &Node::Reference { name } => self.needs_reference[name] = true,
            Node::Total(inner) => {
                if let Some(at) = inner.find(&|node| matches!(node, Node::Total(_))) {
                    fault.get_or_insert(Fault::invalid(
                        at,
                        "a sum over the horizon cannot stand inside another.",
                    ));
                }
            }
            _ => {}
        });
        fault.map_or(Ok(()), Err)
    }

    /// A constraint on sums and on variables for the whole horizon says the same at every step, so
    /// it stands once.
    fn varies_by_step(&self, expr: &Expr) -> bool {
        let count = |expr: &Expr| {
            let mut count = 0;
            expr.visit(&mut |expr| {
                count += usize::from(match expr.node {
                    Node::Name { name, lag } => match self.layout.quantity(name) {
                        Quantity::Variable(variable) => {
                            lag > 0 || self.variables[variable].per_step
                        }
                        _ => true,
                    },
                    ref node => matches!(node, Node::Std { .. } | Node::Reference { .. }),
                });
            });
            count
        };
        let mut summed = 0;
        expr.visit(&mut |expr| {
            if let Node::Total(inner) = &expr.node {
                summed += count(inner);
            }
        });
        count(expr) > summed
    }

    /// Refuses a request whose parameters turn a formula non-convex.
    pub(super) fn check_signs(
        &self,
        statement: &Statement,
        step: usize,
        situation: &Situation,
    ) -> Result<()> {
        let horizon = self.layout.horizon;
        let values = |expr: &Expr, step: usize| Some(situation.evaluate(expr, step, horizon));
        let need = statement.purpose.need();
        check_curvature(&statement.term, need, step, horizon, &values).map_err(|fault| {
            let mut given: Vec<String> = Vec::new();
            statement.term.visit_known(&mut |expr| {
                if let Node::Name { name, .. } | Node::Reference { name } = expr.node {
                    let values = &situation.ahead[name];
                    let value = if values[step] < 0.0 {
                        values[step]
                    } else {
                        values.iter().copied().fold(values[step], f64::min)
                    };
                    let text = format!("{} = {value}", self.names[name]);
                    given.extend((!given.contains(&text)).then_some(text));
                }
            });
            let reason = format!(
                "with the sign of this request's values ({}), at horizon step {step}, {}",
                given.join(", "),
                fault.reason
            );
            Fault { reason, ..fault }.in_formula(&statement.option, &statement.label)
        })
    }
}

impl Purpose {
    fn need(self) -> Need {
        if self == Self::Equal {
            Need::Affine
        } else {
            Need::Convex
        }
    }
}

impl Statement {
    /// How many curved functions it lowers to, other than as terms of the cost.
    fn cones(&self, horizon: usize) -> f64 {
        fn count(term: &Term, is_cost: bool, horizon: f64) -> f64 {
            let sum = |parts: &[Term], is_cost: bool| -> f64 {
                parts.iter().map(|part| count(part, is_cost, horizon)).sum()
            };
            match term {
                Term::Sum(parts) => sum(parts, is_cost),
                Term::Scaled(_, inner) => count(inner, is_cost, horizon),
                Term::Total(inner) => horizon * count(inner, is_cost, horizon),
                Term::Atom { arguments, .. } => f64::from(!is_cost) + sum(arguments, false),
                Term::Known(_) | Term::Value { .. } | Term::Std { .. } => 0.0,
            }
        }
        count(&self.term, self.purpose == Purpose::Cost, horizon as f64) * self.steps.len() as f64
    }

    /// About how many terms it takes to lower.
    fn size(&self, horizon: usize) -> f64 {
        let mut size = 0;
        self.term.visit(false, &mut |term, is_summed| {
            let mut own = 1;
            if let Term::Known(expr) | Term::Scaled(expr, _) = term {
                let repeats = if expr.find(&|node| matches!(node, Node::Total(_))).is_some() {
                    horizon
                } else {
                    1
                };
                expr.visit(&mut |_| own += repeats as u64);
            }
            size += if is_summed { own * horizon as u64 } else { own };
        });
        size as f64 * self.steps.len() as f64
    }
}

/// Only a formula with both a curved part and a part that waits for a request can change its
/// verdict.
fn depends_on_signs(term: &Term) -> bool {
    let mut is_curved = false;
    let mut waits = false;
    term.visit(false, &mut |term, _| {
        is_curved |= matches!(term, Term::Atom { .. } | Term::Std { .. })
    });
    term.visit_known(&mut |expr| waits |= !matches!(expr.node, Node::Number(_)));
    is_curved && waits
}

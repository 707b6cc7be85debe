//! One step's problem in plain numbers, and the one evaluation of its penalised cost.

use crate::base::linalg::larger;
use crate::dynamics::Origin;
use std::ops::Range;

/// `constant + Σ coefficient·values[slot]`, over a range of [`Program::terms`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Form {
    pub start: usize,
    pub end: usize,
    pub constant: f64,
}

/// A slot whose value is a convex function of forms, which are a range of [`Program::arguments`].
#[derive(Clone, Debug)]
pub(crate) enum Cone {
    /// Each argument also has a hard row that keeps it below the slot.
    Max(Range<usize>),
    Norm(Range<usize>),
    Square(Form),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowKind {
    /// Adds `max(low·form, high·form)` to the cost: an absolute value or a hinge.
    Kink { low: f64, high: f64 },
    /// `form ≤ 0`, penalised.
    AtMost,
    /// `form = 0`, penalised.
    Equal,
    /// `form ≤ 0`, always.
    Hard,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub form: Form,
    pub kind: RowKind,
    /// How much the form varies. A violation is measured against it.
    pub scale: f64,
    /// It has been tightened by this much, so a plan may break it by as much.
    pub leeway: f64,
    pub statement: usize,
    pub step: usize,
    /// It involves a variable, which a starting plan may not have set yet.
    pub has_variables: bool,
}

/// One step's share of a term of the cost: `weight·form`, or its square, absolute value or hinge.
#[derive(Clone, Copy, Debug)]
pub(super) struct CostPart {
    /// Tells the terms, as the user wrote them, apart.
    pub term: usize,
    pub shape: PartShape,
    pub weight: f64,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PartShape {
    /// Its form is a range within the linear cost's.
    Linear,
    Square,
    Abs,
    Hinge,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// Slots with their coefficients. It begins with `(slot, 1), (slot, −1)` for each slot up to
    /// the last mean.
    pub terms: Vec<(usize, f64)>,
    /// How many of those there are.
    pub(super) unit_terms: usize,
    pub arguments: Vec<Form>,
    pub cones: Vec<Cone>,
    /// The slot of the first cone.
    pub first_cone: usize,
    pub linear_cost: Form,
    /// Each adds `weight·form²` to the cost.
    pub squares: Vec<(f64, Form)>,
    pub rows: Vec<Row>,
    /// The hard limits of the inputs' and variables' slots.
    pub bounds: Vec<(f64, f64)>,
    /// How much each slot varies.
    pub scales: Vec<f64>,
    /// What one step costs when everything is off by its scale. It leaves out the terms that can
    /// lie idle, such as a soft limit, because their weight says nothing about the optimum.
    pub cost_scale: f64,
    /// The same with every term.
    pub full_scale: f64,
    /// At most `cost_scale`, and small enough for the lightest term to show against it.
    pub fine_scale: f64,
    pub(super) cost_parts: Vec<CostPart>,
    /// Terms of the forms that are being built.
    pub(super) stack: Vec<(usize, f64)>,
    /// Arguments of the cones that are being built.
    pub(super) open_arguments: Vec<Form>,
    /// Work space: each term's largest part, and the terminal cost's columns.
    pub(super) largest_parts: Vec<(usize, f64)>,
    pub(super) terminal_columns: Vec<Option<(usize, Origin)>>,
}

/// How good a plan is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Merit {
    /// The paper's J.
    pub cost: f64,
    /// The part of `cost` in absolute values and hinges.
    pub kinks: f64,
    /// The sum of the violations, each over its row's scale.
    pub violation: f64,
    /// The largest of them.
    pub worst: f64,
    /// The part of `violation` in rows without variables.
    pub direct_violation: f64,
}

impl Row {
    /// Whether it is a constraint that a plan can break.
    pub fn is_penalised(&self) -> bool {
        matches!(self.kind, RowKind::AtMost | RowKind::Equal)
    }
}

impl Program {
    /// Becomes `other` with only the rows that are kept, and reuses its own memory.
    pub fn copy_from(&mut self, other: &Self, mut is_kept: impl FnMut(&Row) -> bool) {
        self.terms.clone_from(&other.terms);
        self.arguments.clone_from(&other.arguments);
        self.cones.clone_from(&other.cones);
        self.squares.clone_from(&other.squares);
        self.bounds.clone_from(&other.bounds);
        self.scales.clone_from(&other.scales);
        self.rows.clear();
        self.rows
            .extend(other.rows.iter().filter(|row| is_kept(row)));
        self.first_cone = other.first_cone;
        self.linear_cost = other.linear_cost;
        self.cost_scale = other.cost_scale;
        self.full_scale = other.full_scale;
        self.fine_scale = other.fine_scale;
    }

    pub fn size(&self) -> usize {
        self.first_cone + self.cones.len()
    }

    #[inline]
    pub fn terms(&self, form: Form) -> &[(usize, f64)] {
        &self.terms[form.start..form.end]
    }

    #[inline]
    pub fn value(&self, form: Form, values: &[f64]) -> f64 {
        self.terms(form)
            .iter()
            .fold(form.constant, |sum, &(slot, coefficient)| {
                sum + coefficient * values[slot]
            })
    }

    pub fn cone_arguments<'a>(&'a self, cone: &'a Cone) -> &'a [Form] {
        match cone {
            Cone::Max(arguments) | Cone::Norm(arguments) => &self.arguments[arguments.clone()],
            Cone::Square(form) => std::slice::from_ref(form),
        }
    }

    pub fn cone_value(&self, cone: &Cone, values: &[f64]) -> f64 {
        let forms = self.cone_arguments(cone).iter();
        let arguments = forms.map(|&form| self.value(form, values));
        match cone {
            Cone::Max(_) => arguments.fold(f64::NEG_INFINITY, larger),
            Cone::Norm(_) => arguments
                .map(|argument| argument * argument)
                .sum::<f64>()
                .sqrt(),
            Cone::Square(_) => arguments.map(|argument| argument * argument).sum(),
        }
    }

    /// By how much a constraint is broken, in its own units.
    #[inline]
    pub fn violation(&self, row: &Row, values: &[f64]) -> f64 {
        match row.kind {
            RowKind::AtMost => larger(0.0, self.value(row.form, values)),
            RowKind::Equal => self.value(row.form, values).abs(),
            RowKind::Kink { .. } | RowKind::Hard => 0.0,
        }
    }

    /// Fills in the cones' slots, and judges the plan. One that is not finite costs infinitely
    /// much.
    pub fn evaluate(&self, values: &mut Vec<f64>) -> Merit {
        values.resize(self.size(), 0.0);
        for (index, cone) in self.cones.iter().enumerate() {
            values[self.first_cone + index] = self.cone_value(cone, values);
        }
        let mut merit = Merit {
            cost: self.value(self.linear_cost, values),
            ..Merit::default()
        };
        let square = |&(weight, form): &(f64, Form)| weight * self.value(form, values).powi(2);
        merit.cost += self.squares.iter().map(square).sum::<f64>();
        for row in &self.rows {
            if let RowKind::Kink { low, high } = row.kind {
                let value = self.value(row.form, values);
                merit.kinks += larger(low * value, high * value);
                continue;
            }
            let violation = self.violation(row, values);
            if violation > 0.0 {
                merit.violation += violation / row.scale;
                merit.worst = larger(merit.worst, (violation - row.leeway) / row.scale);
                if !row.has_variables {
                    merit.direct_violation += violation / row.scale;
                }
            }
        }
        merit.cost += merit.kinks;
        if !(merit.cost + merit.violation + values.iter().sum::<f64>()).is_finite() {
            merit = Merit {
                cost: f64::INFINITY,
                ..Merit::default()
            };
        }
        merit
    }

    /// The paper's φ.
    pub fn penalised(&self, merit: Merit, penalty: f64) -> f64 {
        merit.cost + penalty * self.cost_scale * merit.violation
    }
}

//! Writes a problem's statements out over the horizon, with this step's numbers. It allocates only
//! the first time.

use super::definition::{Problem, Purpose};
use super::layout::Layout;
use super::program::{Cone, CostPart, Form, PartShape, Program, Row, RowKind};
use super::situation::Situation;
use super::terminal::TerminalCost;
use crate::base::error::Result;
use crate::base::expr::{Atom, Expr, Fault, Term};

impl Problem {
    pub fn lower(
        &self,
        situation: &Situation,
        terminal: Option<&TerminalCost>,
        program: &mut Program,
    ) -> Result<()> {
        self.begin(situation, program);
        let mut writer = Writer {
            layout: &self.layout,
            situation,
            program,
            constant: 0.0,
            statement: 0,
            step: 0,
            not_finite_at: None,
        };
        for (index, statement) in self.statements.iter().enumerate() {
            for step in statement.steps_within(situation.counted(self.layout.horizon)) {
                if statement.is_on_moves && !self.layout.starts_block(step) {
                    continue;
                }
                (writer.statement, writer.step) = (index, step);
                match statement.purpose {
                    Purpose::Cost => writer.add_cost(&statement.term, 1.0, step),
                    Purpose::AtMost => {
                        writer.add_constraint(&statement.term, RowKind::AtMost, step)
                    }
                    Purpose::Equal => writer.add_constraint(&statement.term, RowKind::Equal, step),
                    Purpose::Hard => writer.add_constraint(&statement.term, RowKind::Hard, step),
                }
                if let Some(at) = writer.not_finite_at {
                    let reason = format!(
                        "this has no finite value with the request's values at horizon step \
                         {step}."
                    );
                    return Err(
                        Fault::invalid(at, reason).in_formula(&statement.option, &statement.label)
                    );
                }
                if statement.depends_on_signs {
                    self.check_signs(statement, step, situation)?;
                }
            }
        }
        // The linear cost has gathered at the bottom of the stack.
        writer.program.linear_cost = writer.close(0, 0.0);
        self.set_scales(situation, program);
        // It follows from the stated weights, so it has no say in the scales.
        let goes_on = situation
            .steps_left
            .is_none_or(|left| left > self.layout.horizon);
        if let Some(terminal) = terminal.filter(|_| goes_on) {
            terminal.lower(self, program);
        }
        Ok(())
    }

    fn begin(&self, situation: &Situation, program: &mut Program) {
        let layout = &self.layout;
        program.first_cone = layout.size();
        // These are the same at every step.
        let unit_terms = 2 * layout.mean_slots().end;
        program.terms.truncate(program.unit_terms.min(unit_terms));
        let unit_term = |i: usize| (i / 2, if i.is_multiple_of(2) { 1.0 } else { -1.0 });
        let missing = program.terms.len()..unit_terms;
        program.terms.extend(missing.map(unit_term));
        program.unit_terms = unit_terms;
        program.arguments.clear();
        program.cones.clear();
        program.squares.clear();
        program.cost_parts.clear();
        program.rows.clear();
        program.stack.clear();

        program.bounds.clear();
        let lasts = &situation.past[layout.outputs..];
        for (input, past) in self.inputs.iter().zip(lasts) {
            program.bounds.push(input.reach(past[0]));
        }
        for _ in (1..layout.horizon).filter(|&step| layout.starts_block(step)) {
            program
                .bounds
                .extend(self.inputs.iter().map(|input| (input.min, input.max)));
        }
        for (variable, slots) in self.variables.iter().zip(&layout.variables) {
            program
                .bounds
                .extend(slots.clone().map(|_| (variable.min, variable.max)));
        }
    }
}

/// The form that is being built is the top of the program's stack, plus `constant`.
struct Writer<'a> {
    layout: &'a Layout,
    situation: &'a Situation,
    program: &'a mut Program,
    constant: f64,
    statement: usize,
    step: usize,
    not_finite_at: Option<usize>,
}

impl Writer<'_> {
    #[inline]
    fn known(&mut self, expr: &Expr, factor: f64, step: usize) -> f64 {
        let value = factor * self.situation.evaluate(expr, step, self.layout.horizon);
        if value.is_nan() || value.abs() > 1e150 {
            self.not_finite_at.get_or_insert(expr.at);
            return 0.0;
        }
        value
    }

    /// Adds `factor·term` to the form that is being built.
    fn add(&mut self, term: &Term, factor: f64, step: usize) {
        match term {
            Term::Known(expr) => self.constant += self.known(expr, factor, step),
            &Term::Value { name, lag } => match step
                .checked_sub(lag)
                .and_then(|step| self.layout.slot(name, step))
            {
                Some(slot) => self.program.stack.push((slot, factor)),
                None => self.constant += factor * self.situation.value(name, step, lag),
            },
            // What has been measured has no uncertainty left.
            &Term::Std { name, lag, .. } => {
                if let Some(step) = step.checked_sub(lag) {
                    self.program
                        .stack
                        .push((self.layout.std(step, name), factor));
                }
            }
            Term::Atom {
                atom, arguments, ..
            } => self.add_cone(*atom, arguments, factor, step),
            _ => self.distribute(term, factor, step, Self::add),
        }
    }

    /// Hands each part of a sum or a multiple to `add`.
    #[inline]
    fn distribute(
        &mut self,
        term: &Term,
        factor: f64,
        step: usize,
        add: impl Fn(&mut Self, &Term, f64, usize),
    ) {
        match term {
            Term::Sum(parts) => parts.iter().for_each(|part| add(self, part, factor, step)),
            Term::Total(inner) => (0..self.situation.counted(self.layout.horizon))
                .for_each(|step| add(self, inner, factor, step)),
            Term::Scaled(scale, inner) => {
                let factor = self.known(scale, factor, step);
                if factor != 0.0 {
                    add(self, inner, factor, step);
                }
            }
            _ => {}
        }
    }

    /// Squares and two-sided kinks at the top of the cost need no slot of their own.
    fn add_cost(&mut self, term: &Term, factor: f64, step: usize) {
        let convex = match term {
            Term::Sum(_) | Term::Total(_) | Term::Scaled(..) => {
                return self.distribute(term, factor, step, Self::add_cost);
            }
            Term::Atom {
                atom, arguments, ..
            } if factor > 0.0 => Some((*atom, arguments.as_slice())),
            _ => None,
        };
        match convex {
            Some((Atom::Square, [argument, ..])) => {
                let form = self.form(argument, step);
                self.program.squares.push((factor, form));
                self.note_part(term, PartShape::Square, factor, form);
            }
            Some((Atom::Abs, [argument, ..])) => {
                let form = self.form(argument, step);
                self.note_part(term, PartShape::Abs, factor, form);
                self.add_kink(form, -factor, factor);
            }
            // max(a, b) = b + max(0, a − b).
            Some((Atom::Max, [a, b])) => {
                let (a, b) = (self.form(a, step), self.form(b, step));
                // With b constant, an idle hinge adds exactly nothing, however heavy it is.
                let (a, b) = if a.start == a.end { (b, a) } else { (a, b) };
                self.add_form(b, factor);
                let difference = self.build(|writer| {
                    writer.add_form(a, 1.0);
                    writer.add_form(b, -1.0);
                });
                self.note_part(term, PartShape::Hinge, factor, difference);
                self.add_kink(difference, 0.0, factor);
            }
            _ => {
                let start = self.program.stack.len();
                self.add(term, factor, step);
                let end = self.program.stack.len();
                let form = Form {
                    start,
                    end,
                    constant: 0.0,
                };
                self.note_part(term, PartShape::Linear, 1.0, form);
            }
        }
    }

    #[inline]
    fn add_kink(&mut self, form: Form, low: f64, high: f64) {
        self.add_row(form, RowKind::Kink { low, high });
    }

    #[inline]
    fn note_part(&mut self, term: &Term, shape: PartShape, weight: f64, form: Form) {
        self.program.cost_parts.push(CostPart {
            term: std::ptr::from_ref(term).addr(),
            shape,
            weight,
            form,
        });
    }

    fn add_constraint(&mut self, term: &Term, kind: RowKind, step: usize) {
        let form = self.form(term, step);
        self.add_row(form, kind);
    }

    fn add_cone(&mut self, atom: Atom, arguments: &[Term], factor: f64, step: usize) {
        let mark = self.program.open_arguments.len();
        for argument in arguments {
            let form = self.form(argument, step);
            self.program.open_arguments.push(form);
        }
        let first = self.program.open_arguments[mark];
        if atom == Atom::Abs {
            let negated = self.build(|writer| writer.add_form(first, -1.0));
            self.program.open_arguments.push(negated);
        }
        let Program {
            arguments: forms,
            open_arguments,
            ..
        } = self.program;
        let range = forms.len()..forms.len() + open_arguments.len() - mark;
        forms.extend_from_slice(&open_arguments[mark..]);
        open_arguments.truncate(mark);
        let cone = match atom {
            Atom::Abs | Atom::Max => Cone::Max(range.clone()),
            Atom::Norm => Cone::Norm(range.clone()),
            Atom::Square => Cone::Square(first),
        };
        if forms[range.start..]
            .iter()
            .all(|form| form.start == form.end)
        {
            self.constant += factor * self.program.cone_value(&cone, &[]);
            return;
        }
        let slot = self.program.size();
        if let Cone::Max(_) = cone {
            for index in range {
                let form = self.program.arguments[index];
                let excess = self.build(|writer| {
                    writer.add_form(form, 1.0);
                    writer.program.stack.push((slot, -1.0));
                });
                self.add_row(excess, RowKind::Hard);
            }
        }
        self.program.cones.push(cone);
        self.program.stack.push((slot, factor));
    }

    fn add_form(&mut self, form: Form, factor: f64) {
        let Program { stack, terms, .. } = self.program;
        let added = terms[form.start..form.end].iter();
        stack.extend(added.map(|&(slot, coefficient)| (slot, factor * coefficient)));
        self.constant += factor * form.constant;
    }

    fn add_row(&mut self, form: Form, kind: RowKind) {
        let statement = self.statement;
        let step = self.step;
        self.program.rows.push(Row {
            form,
            kind,
            scale: 1.0,
            leeway: 0.0,
            statement,
            step,
            has_variables: false,
        });
    }

    fn form(&mut self, term: &Term, step: usize) -> Form {
        self.build(|writer| writer.add(term, 1.0, step))
    }

    #[inline]
    fn build(&mut self, write: impl FnOnce(&mut Self)) -> Form {
        let mark = self.program.stack.len();
        let outer = std::mem::take(&mut self.constant);
        write(self);
        self.close(mark, outer)
    }

    #[inline]
    fn close(&mut self, mark: usize, outer_constant: f64) -> Form {
        let Program { stack, terms, .. } = self.program;
        let start = terms.len();
        stack.drain(mark..).for_each(|term| terms.push(term));
        Form {
            start,
            end: terms.len(),
            constant: std::mem::replace(&mut self.constant, outer_constant),
        }
    }
}

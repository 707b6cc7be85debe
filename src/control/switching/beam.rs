//! Chooses all relays' levels together, by a beam search along the horizon on a linear model.
//!
//! A node has its levels up to some step, and a base plan after that. Nodes are ranked first by the
//! violation that no later choice can undo, and then by cost, with a price on the violation that later
//! choices would have to undo. Without that, a narrow beam would never store heat. The beam is as wide as a fixed amount of
//! work allows, so a small problem is searched whole.

use super::relay::{Dwell, Relay};
use super::settings::SETTINGS;
use crate::base::clock::now_ms;
use crate::base::linalg::axpy;
use crate::base::order::sort_by;
use crate::dynamics::{Recursion, Shape, Tangent};
use crate::problem::{Layout, Program, Row, RowKind};

pub(super) struct Beam<'a> {
    layout: &'a Layout,
    program: &'a Program,
    relays: &'a [Relay<'a>],
    /// λ.
    penalty: f64,
    /// For each relay, what one sample at 1 does to the means, from its own step on.
    impulses: Vec<Vec<f64>>,
}

/// A complete plan, and what its switches cost.
#[derive(Clone)]
pub(super) struct Node {
    pub values: Vec<f64>,
    pub switching_cost: f64,
    dwells: Vec<Dwell>,
    /// The violation that cannot be undone, and the cost.
    rank: [f64; 2],
}

/// A constraint, and the least and the most that the open choices can add to its form.
struct Leeway<'a> {
    row: &'a Row,
    range: [f64; 2],
    /// Whether it reads a cone, whose change is not known before its step is chosen.
    is_curved: bool,
}

pub(super) fn affordable_width(layout: &Layout, program: &Program, relays: &[Relay]) -> usize {
    let levels: usize = relays.iter().map(|it| it.switching.levels.len()).sum();
    SETTINGS.beam_work / (layout.horizon * levels * program.size())
}

impl<'a> Beam<'a> {
    pub fn new(
        layout: &'a Layout,
        program: &'a Program,
        relays: &'a [Relay],
        shape: &Shape,
        tangent: &Tangent,
        penalty: f64,
    ) -> Self {
        let impulse = |relay: &Relay| {
            let (mut recursion, mut means) = (Recursion::new(shape), Vec::new());
            let mut drives = vec![0.0; shape.drives];
            drives[relay.index] = 1.0 / shape.scale(shape.values + relay.index);
            for _ in 0..layout.horizon {
                recursion.step_linear(shape, &tangent.jacobian, &drives, &[]);
                drives[relay.index] = 0.0;
                means.extend((0..shape.values).map(|at| recursion.values[at] * shape.scale(at)));
            }
            means
        };
        Self {
            layout,
            program,
            relays,
            penalty,
            impulses: relays.iter().map(impulse).collect(),
        }
    }

    /// The best plans that were found, best first. None once the `deadline` has passed.
    pub fn search(&self, base: &[f64], deadline: f64) -> Vec<Node> {
        let choices = (0..self.layout.horizon)
            .flat_map(|step| (0..self.relays.len()).map(move |at| (step, at)));
        let width = affordable_width(self.layout, self.program, self.relays);
        let width = width.max(SETTINGS.least_beam);
        let mut leeways = self.leeways();
        choices
            .clone()
            .for_each(|(step, at)| self.reckon(&mut leeways, base, step, at, 1.0));
        let mut nodes = vec![Node {
            values: base.to_vec(),
            switching_cost: 0.0,
            dwells: self.relays.iter().map(|relay| relay.dwell).collect(),
            rank: [0.0; 2],
        }];
        for (step, at) in choices {
            if deadline.is_finite() && now_ms() > deadline {
                return Vec::new();
            }
            self.reckon(&mut leeways, base, step, at, -1.0);
            let relay = &self.relays[at];
            let mut children = Vec::new();
            for node in &nodes {
                let open = (0..relay.switching.levels.len())
                    .filter(|&level| relay.may_take(node.dwells[at], level));
                children.extend(open.map(|level| self.child(node, step, at, level, &leeways)));
            }
            sort_by(&mut children, |a, b| {
                a.rank[0]
                    .total_cmp(&b.rank[0])
                    .then(a.rank[1].total_cmp(&b.rank[1]))
            });
            children.truncate(width);
            nodes = children;
        }
        nodes
    }

    /// Rows that hold variables are left out, since those are chosen again.
    fn leeways(&self) -> Vec<Leeway<'a>> {
        let program = self.program;
        let rows = program
            .rows
            .iter()
            .filter(|row| row.is_penalised() && !row.has_variables);
        let each = rows.map(|row| Leeway {
            row,
            range: [0.0; 2],
            is_curved: program
                .terms(row.form)
                .iter()
                .any(|term| term.0 >= program.first_cone),
        });
        each.collect()
    }

    /// Adds what one choice can do to each leeway, or with a `sign` of -1 takes it away.
    fn reckon(&self, leeways: &mut [Leeway], base: &[f64], step: usize, at: usize, sign: f64) {
        let (layout, relay) = (self.layout, &self.relays[at]);
        let (own, levels) = (layout.input(step, relay.index), &relay.switching.levels);
        let later = layout.mean(step, 0)..layout.mean_slots().end;
        let effect = |&(slot, coefficient): &(usize, f64)| match later.contains(&slot) {
            true => coefficient * self.impulses[at][slot - later.start],
            false => coefficient * f64::from(slot == own),
        };
        for leeway in leeways {
            let slope: f64 = self.program.terms(leeway.row.form).iter().map(effect).sum();
            let [low, high] = [0, levels.len() - 1].map(|end| slope * (levels[end] - base[own]));
            leeway.range[0] += sign * low.min(high);
            leeway.range[1] += sign * low.max(high);
        }
    }

    fn child(
        &self,
        parent: &Node,
        step: usize,
        at: usize,
        level: usize,
        leeways: &[Leeway],
    ) -> Node {
        let (layout, relay, mut node) = (self.layout, &self.relays[at], parent.clone());
        let (slot, value) = (
            layout.input(step, relay.index),
            relay.switching.levels[level],
        );
        let change = value - std::mem::replace(&mut node.values[slot], value);
        let means = &mut node.values[layout.mean(step, 0)..layout.mean_slots().end];
        axpy(means, change, &self.impulses[at]);
        node.switching_cost += relay.switching.cost_of(node.dwells[at].level, level);
        node.dwells[at] = node.dwells[at].then(level);
        let mut merit = self.program.evaluate(&mut node.values);
        merit.violation = merit.direct_violation;
        let cost = self.program.penalised(merit, self.penalty) + node.switching_cost;

        let chosen_steps = step + usize::from(at + 1 == self.relays.len());
        let known = leeways
            .iter()
            .filter(|it| !it.is_curved || it.row.step < chosen_steps);
        let violations = known.map(|Leeway { row, range, .. }| {
            let value = self.program.value(row.form, &node.values);
            let below = f64::from(row.kind == RowKind::Equal) * -(value + range[1]);
            ((value + range[0]).max(below) / row.scale - SETTINGS.rounding_error).max(0.0)
        });
        node.rank = [violations.sum(), cost];
        node
    }
}

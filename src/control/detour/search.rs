//! Dijkstra's method on the model's own runs, with one run kept in each cell of a grid, as in hybrid A*
//! (Dolgov, Thrun, Montemerlo and Diebel, Int. J. Robotics Research 29(5), 2010).
//!
//! An edge holds each input at its lowest, steady or highest level until the plant is in another cell.
//! A way ends where the regulator can take over.

use super::scout::{Scout, Walker};
use super::settings::SETTINGS;
use crate::base::clock::now_ms;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Node {
    parent: usize,
    steps: usize,
    cost: f64,
    error: f64,
    cell: usize,
    /// How often an input has changed its level on the way.
    switches: u64,
    /// The state, the drives that led to it, and the inputs that were asked for.
    numbers: Vec<f64>,
}

struct Search<'a> {
    scout: &'a Scout<'a>,
    root: Walker,
    walker: Walker,
    /// For each output, the values that a way may have.
    ranges: Vec<(f64, f64)>,
    nodes: Vec<Node>,
    best_cost: f64,
    best: Option<Vec<f64>>,
}

/// The cheapest way that is found from the plan's first step to the goal, if it costs less than the
/// `bound`: its cost, and its inputs step by step.
pub(super) fn search(scout: &Scout, bound: f64) -> Option<(f64, Vec<f64>)> {
    let root = scout.along_plan(1);
    let (shape, problem) = (scout.dynamics.shape(), &scout.stated.problem);
    let range = |output: usize| {
        let (spread, limits) = (&shape.spreads[output], &problem.output_limits[output]);
        let [lowest, highest] = scout.structure.stops_of(output);
        let (mut low, mut high) = match spread.period {
            0.0 => spread.operating_range(),
            _ => (f64::MIN, f64::MAX),
        };
        if limits.is_hard() {
            (low, high) = (low.max(limits.min), high.min(limits.max));
        }
        let [now, goal] = [root.recursion.values[output], scout.goal.levels[output]];
        let room = SETTINGS.near.sqrt() * spread.scale();
        (
            low.max(lowest).min(now).min(goal - room),
            high.min(highest).max(now).max(goal + room),
        )
    };
    let mut search = Search {
        scout,
        ranges: (0..shape.outputs).map(range).collect(),
        walker: root.clone(),
        root,
        nodes: Vec::new(),
        best_cost: bound,
        best: None,
    };
    SETTINGS.cells.into_iter().for_each(|side| search.run(side));
    Some((search.best_cost, search.best?))
}

impl Search<'_> {
    fn run(&mut self, side: f64) {
        let (scout, shape) = (self.scout, self.scout.dynamics.shape());
        let steady = &scout.goal.levels[shape.values..][..shape.inputs];
        let mut is_closed = vec![false; SETTINGS.places];
        let mut open = BinaryHeap::from([Reverse((0_u64, 0_usize))]);
        self.nodes.clear();
        self.nodes.push(node(&self.root, 0, (0, 0), steady));
        while let Some(Reverse((_, index))) = open.pop() {
            let Node {
                cost,
                cell,
                error,
                switches,
                ..
            } = self.nodes[index];
            if cost >= self.best_cost || self.walker.work > SETTINGS.budget {
                return;
            } else if std::mem::replace(&mut is_closed[cell], true) {
                continue;
            } else if now_ms() > scout.deadline {
                return;
            } else if error <= SETTINGS.within_reach {
                self.try_to_end(index);
            }
            let held = self.nodes[index].numbers[shape.size() + shape.drives..].to_vec();
            for (input, limits) in scout.stated.problem.inputs.iter().enumerate() {
                let (lowest, highest) = limits.spread.operating_range();
                let [low, high] = [lowest, highest].map(|it| it.clamp(limits.min, limits.max));
                // An edge changes at most one input.
                for level in [low, steady[input], high] {
                    if input > 0 && level == held[input] {
                        continue;
                    }
                    let mut wanted = held.clone();
                    wanted[input] = level;
                    let switches = switches + u64::from(index > 0 && wanted != held);
                    if let Some(cell) = self
                        .follow(index, &wanted, switches, side)
                        .filter(|&it| !is_closed[it])
                    {
                        // The bits of positive numbers are in their order.
                        open.push(Reverse((self.walker.cost.to_bits(), self.nodes.len())));
                        self.nodes
                            .push(node(&self.walker, index, (cell, switches), &wanted));
                    }
                }
            }
        }
    }

    fn go_to(&mut self, index: usize) {
        let (node, walker) = (&self.nodes[index], &mut self.walker);
        let (state, rest) = node.numbers.split_at(walker.recursion.state.len());
        walker.recursion.state.copy_from_slice(state);
        let drives = &mut walker.drives[..];
        drives.copy_from_slice(&rest[..drives.len()]);
        (walker.steps, walker.cost, walker.error) = (node.steps, node.cost, node.error);
    }

    /// Walks an edge, and returns the cell in which it ends.
    fn follow(&mut self, from: usize, wanted: &[f64], switches: u64, side: f64) -> Option<usize> {
        let (shape, horizon) = (self.scout.dynamics.shape(), self.scout.setup.design.horizon);
        // Where the outputs are not the whole state, their speeds stand for the rest.
        let pace =
            f64::from(shape.uncertain_size() > shape.outputs) * horizon as f64 / SETTINGS.pace;
        // In a cell, a run that has dawdled is cheaper than one with a little more energy. So the few runs
        // that hardly switch have grids of their own.
        let grid = match switches <= SETTINGS.few_switches {
            true => wanted
                .iter()
                .fold(1 + switches, |hash, it| mixed(hash, it.to_bits())),
            false => 0,
        };
        self.go_to(from);
        let mut before = self.root.recursion.values.clone();
        for held in 0..horizon.min(SETTINGS.longest_way - self.walker.steps) {
            for (output, before) in before.iter_mut().enumerate() {
                *before = self.walker.recursion.state[shape.head(output)];
            }
            self.scout.step(&mut self.walker, wanted);
            let mut hash = grid;
            for (output, &(low, high)) in self.ranges.iter().enumerate() {
                let value = self.walker.recursion.values[output];
                (low..=high).contains(&value).then_some(())?;
                for part in [
                    value - self.scout.goal.levels[output],
                    pace * (value - before[output]),
                ] {
                    let place = (part / (side * shape.scale(output))).round() as i64;
                    hash = mixed(hash, place as u64);
                }
            }
            let cell = (hash >> 40) as usize % SETTINGS.places;
            if cell != self.nodes[from].cell && held >= shape.dead_time() {
                return Some(cell);
            }
        }
        None
    }

    /// Keeps the way through a node, if the regulator ends it and it is the cheapest so far.
    fn try_to_end(&mut self, index: usize) {
        let (scout, shape) = (self.scout, self.scout.dynamics.shape());
        let (most, steps) = (2.0 * SETTINGS.within_reach, 4 * scout.setup.design.horizon);
        let mut end = Vec::new();
        self.go_to(index);
        if !scout.regulate(&mut self.walker, most, steps, &mut end)
            || self.walker.cost >= self.best_cost
        {
            return;
        }
        self.best_cost = self.walker.cost;
        let parents = |&at: &usize| Some(self.nodes[at].parent);
        let path =
            Vec::from_iter(std::iter::successors(Some(index), parents).take_while(|&at| at > 0));
        let mut way = Vec::new();
        self.go_to(0);
        for node in path.into_iter().rev().map(|at| &self.nodes[at]) {
            while self.walker.steps < node.steps {
                scout.step(
                    &mut self.walker,
                    &node.numbers[shape.size() + shape.drives..],
                );
                way.extend(&self.walker.drives[..shape.inputs]);
            }
        }
        way.extend(end);
        self.best = Some(way);
    }
}

fn mixed(hash: u64, more: u64) -> u64 {
    let sum = (hash.rotate_left(23) ^ more).wrapping_add(1);
    sum.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn node(walker: &Walker, parent: usize, (cell, switches): (usize, u64), wanted: &[f64]) -> Node {
    Node {
        parent,
        steps: walker.steps,
        cost: walker.cost,
        error: walker.error,
        cell,
        switches,
        numbers: [&walker.recursion.state, &walker.drives, wanted].concat(),
    }
}

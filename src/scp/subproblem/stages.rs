//! The order in which the stage-wise factorisation visits a plan's slots.
//!
//! The slots become nodes in the order of time, and are eliminated from the last to the first. The
//! *front* is the nodes that something eliminated has read and that are not yet eliminated
//! themselves. It is the smallest state that the model's lags, the blocks and the formulas need.

use super::settings::SETTINGS;
use crate::base::order::sort_by_key;
use crate::problem::{Cone, Form, Program};
use crate::scp::simulator::Simulator;
use std::ops::Range;

/// Fronts are padded to whole blocks of this many numbers.
pub(super) const BLOCK: usize = 4;
const NONE: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
pub(in crate::scp) enum NodeKind {
    /// An input, a variable or a maximum: the solver moves it.
    Free,
    Mean {
        step: usize,
        value: usize,
    },
    Std {
        step: usize,
        output: usize,
    },
    /// A norm or a square, by its index among the cones.
    Smooth(usize),
    /// A long form up to this one of [`Program::terms`]. With these the front holds one running
    /// total, and not every slot of a sum over the horizon.
    Sum {
        term: usize,
        previous: Option<usize>,
    },
}

/// A form whose latest slot is the node that it is anchored at.
#[derive(Clone, Copy, Debug)]
pub(in crate::scp) enum Anchored {
    Square(usize),
    Row(usize),
}

#[derive(Clone, Debug)]
pub(in crate::scp) struct Node {
    pub kind: NodeKind,
    /// Running totals take slots past the program's.
    pub slot: usize,
    /// Its place in the front.
    pub position: usize,
    /// Its column in the factor, which is as long as the front is wide there.
    pub column: Range<usize>,
    anchored: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::scp) struct Stages {
    pub nodes: Vec<Node>,
    /// By slot.
    pub positions: Vec<usize>,
    /// The slots of the free nodes, in their order.
    pub unknowns: Vec<usize>,
    /// The widest front.
    pub width: usize,
    /// The length of all columns.
    pub entries: usize,
    /// Whether any cost or constraint reads a standard deviation.
    pub reads_stds: bool,
    /// The rows that read one, and whether anything else does.
    pub std_rows: Vec<usize>,
    pub reads_stds_elsewhere: bool,
    /// By slot.
    pub is_read: Vec<bool>,
    anchored: Vec<Anchored>,
    /// For each step and the end, its first node.
    starts: Vec<usize>,
    /// All that the order depends on, and scratch for the next program's.
    pattern: Vec<usize>,
    next_pattern: Vec<usize>,
}

/// Nodes sort by step, by rank within the step, by slot, and then by running total.
type Key = (usize, u8, usize, usize);

impl Stages {
    /// Follows a program. From step to step only its numbers change as a rule, and then this is
    /// quick.
    pub fn update(&mut self, program: &Program, simulator: &Simulator) {
        write_pattern(program, simulator, &mut self.next_pattern);
        // Not `!=`, which in WebAssembly compares byte by byte.
        if !self.next_pattern.iter().eq(&self.pattern) {
            std::mem::swap(&mut self.pattern, &mut self.next_pattern);
            self.note_reads(program, simulator);
            self.order(program, simulator);
            self.place(program, simulator);
        }
    }

    pub fn is_narrow(&self) -> bool {
        is_within_limits(self.width, self.entries)
    }

    pub fn nodes_at(&self, step: usize) -> &[Node] {
        &self.nodes[self.starts[step]..self.starts[step + 1]]
    }

    #[inline]
    pub fn anchored_at(&self, node: &Node) -> &[Anchored] {
        &self.anchored[node.anchored.clone()]
    }

    fn note_reads(&mut self, program: &Program, simulator: &Simulator) {
        self.is_read.clear();
        self.is_read.resize(program.size(), false);
        for form in all_forms(program) {
            for &(slot, _) in program.terms(form) {
                self.is_read[slot] = true;
            }
        }
        let stds = simulator.layout.std_slots();
        let reads = |form: Form| {
            program
                .terms(form)
                .iter()
                .any(|term| stds.contains(&term.0))
        };
        let rows = 0..program.rows.len();
        self.std_rows.clear();
        self.std_rows
            .extend(rows.filter(|&row| reads(program.rows[row].form)));
        let readers = all_forms(program).filter(|&form| reads(form)).count();
        self.reads_stds = readers > 0;
        self.reads_stds_elsewhere = readers > self.std_rows.len();
    }

    fn order(&mut self, program: &Program, simulator: &Simulator) {
        let mut nodes = slot_nodes(program, simulator);
        let anchors = anchor_forms(program, simulator, &mut nodes);
        self.positions.clear();
        self.positions.resize(nodes.len(), NONE);

        let is_needed = |slot: usize| match nodes[slot].1 {
            NodeKind::Std { .. } => self.is_read[slot],
            _ => true,
        };
        let mut slots: Vec<usize> = (0..nodes.len()).filter(|&slot| is_needed(slot)).collect();
        sort_by_key(&mut slots, |&slot| nodes[slot].0);
        let first_at = |step: usize| slots.partition_point(|&slot| nodes[slot].0.0 < step);
        self.starts = (0..=simulator.layout.horizon).map(first_at).collect();
        self.anchored = anchors.iter().map(|&(_, anchored)| anchored).collect();
        self.nodes.clear();
        self.unknowns.clear();
        let mut start = 0;
        for slot in slots {
            let (key, kind) = nodes[slot];
            let count = anchors[start..].iter().take_while(|at| at.0 == key).count();
            self.nodes.push(Node {
                kind,
                slot,
                position: 0,
                column: 0..0,
                anchored: start..start + count,
            });
            start += count;
            if let NodeKind::Free = kind {
                self.unknowns.push(slot);
            }
        }
    }

    /// Gives each node the lowest position that is free when it joins the front.
    fn place(&mut self, program: &Program, simulator: &Simulator) {
        let mut is_taken: Vec<bool> = Vec::new();
        self.width = 0;
        self.entries = 0;
        for node in self.nodes.iter_mut().rev() {
            let mut join = |slot: usize| {
                if self.positions[slot] == NONE {
                    let free = is_taken.iter().position(|taken| !taken);
                    self.positions[slot] = free.unwrap_or(is_taken.len());
                    match free {
                        Some(position) => is_taken[position] = true,
                        None => is_taken.push(true),
                    }
                }
            };
            join(node.slot);
            let anchored = &self.anchored[node.anchored.clone()];
            visit_reads(program, simulator, node.kind, anchored, join);
            let width = is_taken.len().next_multiple_of(BLOCK);
            node.position = self.positions[node.slot];
            node.column = self.entries..self.entries + width;
            self.entries += width;
            self.width = self.width.max(width);
            if !is_within_limits(self.width, self.entries) {
                return;
            }
            is_taken[node.position] = false;
            while is_taken.last() == Some(&false) {
                is_taken.pop();
            }
        }
    }
}

/// The slots that a node reads, itself or through the forms that are anchored at it.
fn visit_reads(
    program: &Program,
    simulator: &Simulator,
    kind: NodeKind,
    anchored: &[Anchored],
    mut visit: impl FnMut(usize),
) {
    let mut arguments: &[Form] = &[];
    match kind {
        NodeKind::Free => {}
        NodeKind::Mean { step, .. } | NodeKind::Std { step, .. } => {
            let moving = simulator.wiring.moving(step);
            moving.for_each(|(_, slot)| visit(slot));
        }
        NodeKind::Smooth(cone) => arguments = program.cone_arguments(&program.cones[cone]),
        NodeKind::Sum { term, previous } => {
            visit(program.terms[term].0);
            return previous.into_iter().for_each(visit);
        }
    }
    let anchored = anchored.iter().map(|anchored| anchored.form(program));
    for form in arguments.iter().copied().chain(anchored) {
        program
            .terms(form)
            .iter()
            .for_each(|&(slot, _)| visit(slot));
    }
}

fn is_within_limits(width: usize, entries: usize) -> bool {
    width <= SETTINGS.max_front && entries <= SETTINGS.max_entries
}

impl Anchored {
    #[inline]
    pub fn form(self, program: &Program) -> Form {
        match self {
            Self::Square(index) => program.squares[index].1,
            Self::Row(index) => program.rows[index].form,
        }
    }
}

/// A node for each of the program's slots.
fn slot_nodes(program: &Program, simulator: &Simulator) -> Vec<(Key, NodeKind)> {
    let layout = simulator.layout;
    let shape = simulator.dynamics.shape();
    let mut nodes = vec![((0, 0, 0, 0), NodeKind::Free); program.size()];
    for step in 0..layout.horizon {
        // An input joins when it first acts, so dead time does not widen the front.
        for input in (0..layout.inputs).filter(|_| layout.starts_block(step)) {
            let slot = layout.input(step, input);
            nodes[slot].0 = (step + shape.dead_time_of(input).unwrap_or(0), 1, slot, 0);
        }
        for output in 0..layout.outputs {
            let slot = layout.std(step, output);
            nodes[slot] = ((step, 2, slot, 0), NodeKind::Std { step, output });
        }
        for (value, slot) in layout.means_at(step).enumerate() {
            nodes[slot] = ((step, 3, slot, 0), NodeKind::Mean { step, value });
        }
    }
    for slots in &layout.variables {
        for (step, slot) in slots.clone().enumerate() {
            nodes[slot].0 = (step, 0, slot, 0);
        }
    }
    for (index, cone) in program.cones.iter().enumerate() {
        let slot = program.first_cone + index;
        let forms = program.cone_arguments(cone).iter();
        let read = forms.flat_map(|&form| program.terms(form));
        let step = read.map(|&(slot, _)| nodes[slot].0.0).max().unwrap_or(0);
        nodes[slot].0 = (step, 4, slot, 0);
        if !matches!(cone, Cone::Max(_)) {
            nodes[slot].1 = NodeKind::Smooth(index);
        }
    }
    nodes
}

/// Each square and row with the key of its latest node, in the nodes' order. A long form gets
/// running totals.
fn anchor_forms(
    program: &Program,
    simulator: &Simulator,
    nodes: &mut Vec<(Key, NodeKind)>,
) -> Vec<(Key, Anchored)> {
    let shape = simulator.dynamics.shape();
    // A form on the whole state, such as a terminal cost, fits the front as it is.
    let longest = 24 + 2 * shape.size();
    let squares = program.squares.iter().enumerate();
    let rows = program.rows.iter().enumerate();
    let forms = squares
        .map(|(index, &(_, form))| (Anchored::Square(index), form))
        .chain(rows.map(|(index, row)| (Anchored::Row(index), row.form)));
    let mut anchors: Vec<(Key, Anchored)> = Vec::new();
    for (anchored, form) in forms {
        let key = if form.end - form.start > longest {
            add_running_totals(program, form, nodes)
        } else {
            let slots = program.terms(form).iter();
            slots.map(|&(slot, _)| nodes[slot].0).max()
        };
        anchors.extend(key.map(|key| (key, anchored)));
    }
    sort_by_key(&mut anchors, |&(key, _)| key);
    anchors
}

/// Returns the key of the last total, which is the whole form.
fn add_running_totals(
    program: &Program,
    form: Form,
    nodes: &mut Vec<(Key, NodeKind)>,
) -> Option<Key> {
    let mut terms = Vec::from_iter(form.start..form.end);
    sort_by_key(&mut terms, |&term| nodes[program.terms[term].0].0);
    let mut previous = None;
    for term in terms {
        let (step, rank, slot, _) = nodes[program.terms[term].0].0;
        let total = nodes.len();
        nodes.push(((step, rank, slot, total), NodeKind::Sum { term, previous }));
        previous = Some(total);
    }
    previous.map(|total| nodes[total].0)
}

fn all_forms(program: &Program) -> impl Iterator<Item = Form> {
    let squares = program.squares.iter().map(|&(_, form)| form);
    let rows = program.rows.iter().map(|row| row.form);
    squares
        .chain(rows)
        .chain(program.arguments.iter().copied())
        .chain([program.linear_cost])
}

fn write_pattern(program: &Program, simulator: &Simulator, pattern: &mut Vec<usize>) {
    let own = &program.terms[2 * simulator.layout.mean_slots().end..];
    pattern.clear();
    pattern.extend([program.squares.len(), program.rows.len(), own.len()]);
    pattern.extend(own.iter().map(|&(slot, _)| slot));
    all_forms(program).for_each(|form| pattern.extend([form.start, form.end]));
    pattern.extend(program.cones.iter().map(|cone| match cone {
        Cone::Max(arguments) => 2 * arguments.len(),
        Cone::Norm(arguments) => 2 * arguments.len() + 1,
        Cone::Square(_) => 0,
    }));
}

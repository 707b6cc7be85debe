//! Moves that come from outside the loop. Under feedback only these tell the plant from its loads.

use super::settings::SETTINGS;

/// One thing that moves the inputs and that no load can move.
#[derive(Clone, Copy)]
pub(crate) struct Cue {
    pub value: f64,
    /// Its standard deviation, or 0 if any change counts.
    pub scale: f64,
    /// Whether it is from outside at this sample. An input is only while it is overridden.
    pub counts: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cues {
    /// Where each last moved to. Empty at the start, which is a move of its own.
    pub anchors: Vec<f64>,
    /// Samples since the last move.
    pub age: usize,
}

impl Cues {
    /// The age of a row that follows no move.
    pub const NEVER: usize = 1_000_000;

    pub fn follow(&mut self, cues: &[Cue]) {
        self.age = self.age.min(Self::NEVER - 1) + 1;
        if self.anchors.len() != cues.len() {
            self.anchors = cues.iter().map(|cue| cue.value).collect();
            self.age = 0;
        }
        for (anchor, cue) in self.anchors.iter_mut().zip(cues) {
            let has_moved = (cue.value - *anchor).abs() > SETTINGS.least_move * cue.scale;
            if has_moved || !cue.counts {
                *anchor = cue.value;
            }
            if has_moved && cue.counts {
                self.age = 0;
            }
        }
    }
}

//! An `Option` that keeps its contents' memory. A flatline begins at nearly every sample.

#[derive(Clone, Debug, Default)]
pub(crate) struct Kept<T> {
    contents: T,
    is_there: bool,
}

impl<T> Kept<T> {
    pub fn get(&self) -> Option<&T> {
        self.is_there.then_some(&self.contents)
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.is_there.then_some(&mut self.contents)
    }

    pub fn clear(&mut self) {
        self.is_there = false;
    }

    /// The caller must overwrite all of it.
    pub fn renew(&mut self) -> &mut T {
        self.is_there = true;
        &mut self.contents
    }

    /// Clears it unless `lasts` agrees.
    pub fn retain(&mut self, lasts: impl FnOnce(&mut T) -> bool) {
        self.is_there = self.is_there && lasts(&mut self.contents);
    }
}

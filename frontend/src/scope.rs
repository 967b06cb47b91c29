//! Nested scopes of names, for any language's symbols. Every operation takes constant time.

use rustc_hash::FxHashMap;

use crate::scan::Name;
use crate::source::Span;

/// One declaration.
pub struct Binding<S> {
    pub name: Name,
    pub symbol: S,
    pub span: Span,
    /// The index of the binding that this one hides.
    hides: Option<usize>,
}

pub struct Scopes<S> {
    bindings: Vec<Binding<S>>,
    visible: FxHashMap<Name, usize>,
    /// Where each open scope starts in `bindings`.
    starts: Vec<usize>,
}

impl<S> Default for Scopes<S> {
    fn default() -> Self {
        Self { bindings: Vec::new(), visible: FxHashMap::default(), starts: Vec::new() }
    }
}

impl<S> Scopes<S> {
    pub fn enter(&mut self) {
        self.starts.push(self.bindings.len());
    }

    /// Closes the innermost scope and gives its bindings, oldest first.
    pub fn leave(&mut self) -> Vec<Binding<S>> {
        let closed = self.bindings.split_off(self.starts.pop().unwrap_or(0));
        for binding in closed.iter().rev() {
            match binding.hides {
                Some(hidden) => self.visible.insert(binding.name, hidden),
                None => self.visible.remove(&binding.name),
            };
        }
        closed
    }

    /// Binds `name` in the innermost scope, hiding any earlier binding.
    pub fn bind(&mut self, name: Name, span: Span, symbol: S) {
        let hides = self.visible.insert(name, self.bindings.len());
        self.bindings.push(Binding { name, symbol, span, hides });
    }

    /// How many scopes are open.
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn find(&self, name: Name) -> Option<&Binding<S>> {
        self.visible.get(&name).map(|&index| &self.bindings[index])
    }

    /// The newest binding of `name` in the open scopes that was made before `place` in the text.
    pub fn find_before(&self, name: Name, place: Span) -> Option<&Binding<S>> {
        let mut all = std::iter::successors(self.find(name), |binding| Some(&self.bindings[binding.hides?]));
        all.find(|binding| binding.span.beginning() < place.beginning())
    }

    /// The binding of `name`, if it was made in one of the innermost `scopes` scopes.
    pub fn find_within(&self, name: Name, scopes: usize) -> Option<&Binding<S>> {
        let start = self.starts.len().checked_sub(scopes).map_or(0, |scope| self.starts[scope]);
        self.visible.get(&name).filter(|&&index| index >= start).map(|&index| &self.bindings[index])
    }

    /// The binding of `name` in the open scope at this depth, even if an inner one hides it.
    pub fn find_at(&self, name: Name, depth: usize) -> Option<&Binding<S>> {
        let start = *self.starts.get(depth.checked_sub(1)?)?;
        let end = self.starts.get(depth).copied().unwrap_or(self.bindings.len());
        let mut all =
            std::iter::successors(self.visible.get(&name).copied(), |&index| self.bindings[index].hides);
        all.find(|index| (start..end).contains(index)).map(|index| &self.bindings[index])
    }

    /// The bindings of the innermost scope, oldest first.
    pub fn innermost(&self) -> &[Binding<S>] {
        &self.bindings[self.starts.last().copied().unwrap_or(0)..]
    }
}

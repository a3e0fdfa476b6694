//! Disjoint sets of indices.

/// Each set is known by its least member.
#[derive(Clone, Debug)]
pub(crate) struct Partition(Vec<usize>);

impl Partition {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn root(&self, mut member: usize) -> usize {
        while self.0[member] != member {
            member = self.0[member];
        }
        member
    }

    /// The set that `member` is in, in order.
    pub fn members(&self, member: usize) -> Vec<usize> {
        (0..self.0.len()).filter(|&other| self.root(other) == self.root(member)).collect()
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let roots = [self.root(a), self.root(b)];
        for member in [a, b, roots[0], roots[1]] {
            self.0[member] = roots[0].min(roots[1]);
        }
    }
}

//! Finds things by where they are.

use glam::DVec2;

const END: u32 = u32::MAX;
/// The most squares along a side. Liquid that is scattered further gets larger squares.
const MOST: f64 = 2048.0;

/// A lattice of squares, each with a list of the items whose boxes reach it.
pub(super) struct Buckets<T> {
    low: DVec2,
    side: f64,
    size: [usize; 2],
    /// The last item of each square.
    heads: Vec<u32>,
    /// Each with the one before it.
    items: Vec<(T, u32)>,
}

impl<T: Copy> Buckets<T> {
    /// What lies outside the bounds counts as being at their edge.
    pub fn new([low, high]: [DVec2; 2], side: f64) -> Self {
        let side = side.max((high - low).max_element() / MOST);
        let size = ((high - low) / side).to_array().map(|squares| squares as usize + 1);
        Self { low, side, size, heads: vec![END; size[0] * size[1]], items: Vec::new() }
    }

    fn squares(&self, bounds: [DVec2; 2]) -> impl Iterator<Item = usize> + use<T> {
        let [xs, ys] = [0, 1].map(|axis| {
            let index =
                |x: DVec2| (((x - self.low)[axis] / self.side) as usize).min(self.size[axis] - 1);
            index(bounds[0])..index(bounds[1]) + 1
        });
        let width = self.size[0];
        ys.flat_map(move |y| xs.clone().map(move |x| y * width + x))
    }

    pub fn insert(&mut self, bounds: [DVec2; 2], item: T) {
        for square in self.squares(bounds) {
            self.items.push((item, self.heads[square]));
            self.heads[square] = self.items.len() as u32 - 1;
        }
    }

    /// An item may come more than once.
    pub fn near(&self, bounds: [DVec2; 2]) -> impl Iterator<Item = T> {
        let item = |index: u32| self.items.get(index as usize);
        let list = move |square: usize| {
            std::iter::successors(item(self.heads[square]), move |it| item(it.1))
        };
        self.squares(bounds).flat_map(list).map(|it| it.0)
    }
}

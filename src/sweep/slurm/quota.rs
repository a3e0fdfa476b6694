//! How many jobs to send at once. A site may limit how many a user has queued, counting each of an array's, and
//! without its accounting database the limit can be found only by trying.

/// Counts of the sweep's jobs in the queue.
pub(super) struct Quota {
    /// The most that have been let in, and the most that may yet be.
    known: usize,
    possible: usize,
}

impl Quota {
    pub fn new() -> Self {
        Self { known: 0, possible: usize::MAX }
    }

    /// How many to send beside those that are `queued`: as many as fitted before, or half of what is in doubt.
    pub fn room(&self, queued: usize) -> usize {
        self.known.saturating_sub(queued).max(self.possible.saturating_sub(queued).div_ceil(2))
    }

    pub fn accept(&mut self, queued: usize) {
        self.known = self.known.max(queued);
    }

    /// `queued` would have been with those that were refused.
    pub fn refuse(&mut self, queued: usize) {
        self.possible = queued - 1;
        self.known = self.known.min(self.possible);
    }

    /// The user's other jobs count too, and those end as well.
    pub fn relax(&mut self) {
        self.possible = self.possible.saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_limit_is_filled_in_few_tries() {
        for limit in [0, 1, 2, 37, 500, 999, 1000] {
            let (mut quota, mut queued, mut tries) = (Quota::new(), 0, 0);
            while let count @ 1.. = quota.room(queued).min(1000 - queued) {
                tries += 1;
                if queued + count > limit {
                    quota.refuse(queued + count);
                } else {
                    queued += count;
                    quota.accept(queued);
                }
            }
            assert!(queued == limit && tries <= 11, "{queued} of {limit} in {tries}");
        }
    }
}

//! Counts the memory that an engine holds.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Default)]
struct Totals {
    now: AtomicU64,
    peak: AtomicU64,
}

/// Clones count together.
#[derive(Clone, Default)]
pub(super) struct Account(Arc<Totals>);

/// Counts until it is dropped.
pub(super) struct Charge {
    account: Account,
    bytes: u64,
}

impl Account {
    pub fn charge(&self, bytes: u64) -> Charge {
        let before = self.0.now.fetch_add(bytes, Ordering::Relaxed);
        self.0.peak.fetch_max(before + bytes, Ordering::Relaxed);
        Charge { account: self.clone(), bytes }
    }

    pub fn now(&self) -> u64 {
        self.0.now.load(Ordering::Relaxed)
    }

    pub fn peak(&self) -> u64 {
        self.0.peak.load(Ordering::Relaxed)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.0.now.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

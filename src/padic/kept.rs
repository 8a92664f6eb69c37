//! Programs that are kept from one batch to the next.

use std::sync::{Arc, Mutex};

use shadowline_kernels::Program;

use crate::engine::lock;

/// The latest few, each under its key.
pub(crate) struct Kept<K>(Mutex<Vec<(K, Arc<Program>)>>);

/// A survey goes round its primes, and needs up to eight for each.
const MOST: usize = 128;

impl<K: PartialEq> Kept<K> {
    pub const fn new() -> Kept<K> {
        Kept(Mutex::new(Vec::new()))
    }

    pub fn get(&self, key: K, record: impl FnOnce() -> Program) -> Arc<Program> {
        let mut kept = lock(&self.0);
        if let Some((_, program)) = kept.iter().find(|entry| entry.0 == key) {
            return program.clone();
        }
        kept.truncate(MOST - 1);
        kept.insert(0, (key, record().into()));
        kept[0].1.clone()
    }
}

//! The program's first blocks of memory. A short run notices `malloc`.
//!
//! A block is a power of two in size, and is cut from one static arena. When it is freed it joins a list of that
//! thread, for reuse. Nothing goes back to the system, so the arena's size bounds what can be wasted.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::{Cell, UnsafeCell};
use std::ptr::null_mut;

const BYTES: usize = 1 << 20;

/// Blocks have 2^k bytes, for k in this range.
const SIZES: std::ops::Range<usize> = 4..17;

/// A block is aligned to its size, or to this.
const ALIGNMENT: usize = 64;

#[repr(align(64))]
struct Arena(UnsafeCell<[u8; BYTES]>);

// SAFETY: one thread cuts it, and each block has one owner at a time.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena(UnsafeCell::new([0; BYTES]));

/// It has no destructor, which an allocator could not safely register.
struct Lists {
    /// The bytes that this thread may still cut, which are the first of the arena.
    left: Cell<usize>,
    /// By k. Each block starts with the address of the next.
    free: [Cell<*mut u8>; SIZES.end],
}

thread_local! {
    static LISTS: Lists = const { Lists { left: Cell::new(0), free: [const { Cell::new(null_mut()) }; _] } };
}

/// Lets this thread cut blocks.
///
/// # Safety
/// It may be called only once.
pub unsafe fn open() {
    LISTS.with(|lists| lists.left.set(BYTES));
}

/// k, for so many bytes.
#[inline]
fn class(size: usize) -> usize {
    (size.max(1 << SIZES.start) - 1).ilog2() as usize + 1
}

#[inline]
pub fn holds(block: *mut u8) -> bool {
    block.addr().wrapping_sub(ARENA.0.get().addr()) < BYTES
}

/// Whether a block of the arena that was asked for with one size serves for the other.
#[inline]
pub fn is_same_size(first: usize, second: usize) -> bool {
    class(first) == class(second)
}

/// A block, if there is one to be had.
#[inline]
pub fn take(layout: Layout) -> Option<*mut u8> {
    let k = class(layout.size());
    if k >= SIZES.end || layout.align() > ALIGNMENT.min(1 << k) {
        return None;
    }
    LISTS.with(|lists| {
        let block = lists.free[k].get();
        if !block.is_null() {
            // SAFETY: `give_back` wrote this address.
            lists.free[k].set(unsafe { *block.cast() });
            return Some(block);
        }
        let start = lists.left.get().checked_sub(1 << k)? & !(ALIGNMENT.min(1 << k) - 1);
        lists.left.set(start);
        Some(ARENA.0.get().cast::<u8>().wrapping_add(start))
    })
}

/// # Safety
/// The `block` came from [`take`] with this `size`, and is not used again.
#[inline]
pub unsafe fn give_back(block: *mut u8, size: usize) {
    // SAFETY: the caller has given it up, and it has room for an address.
    LISTS.with(|lists| unsafe { *block.cast() = lists.free[class(size)].replace(block) });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tests have no `main` of ours, so nothing else opens the arena. This thread's vectors use it too.
    #[test]
    fn blocks_are_aligned_and_apart_and_are_used_again() {
        let layout = |i: usize| Layout::from_size_align(1 + i * i % 5000, 1 << (i % 5)).unwrap();
        assert!(take(layout(1)).is_none());
        // SAFETY: this is the only call.
        unsafe { open() };
        for (size, align) in [(1 << SIZES.end, 8), (16, 32), (256, 128)] {
            assert!(take(Layout::from_size_align(size, align).unwrap()).is_none());
        }
        let mut blocks = Vec::from_iter((0..).map_while(|i| Some((take(layout(i))?, layout(i)))));
        blocks.sort_by_key(|entry| entry.0);
        assert!(blocks.iter().map(|entry| entry.1.size()).sum::<usize>() > BYTES / 2);
        for (i, &(block, layout)) in blocks.iter().enumerate() {
            let last = block.wrapping_add(layout.size() - 1);
            assert!(holds(block) && holds(last) && block.addr() % layout.align() == 0);
            assert!(blocks.get(i + 1).is_none_or(|next| last < next.0));
        }
        let (block, layout) = blocks[0];
        // SAFETY: it came from `take`, with this size.
        unsafe { give_back(block, layout.size()) };
        assert_eq!(take(layout), Some(block));
    }
}

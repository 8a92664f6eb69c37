//! The program's memory. Running out of it is an error, not an abort.
//!
//! A batch makes and drops millions of GMP's numbers of a few words, so each thread keeps the blocks
//! of one short size for reuse, and a number grows within its block for nothing.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;

use gmp_mpfr_sys::gmp;

use crate::arena;

/// Every shorter request gets a block of this many bytes.
const SHORT: usize = 64;

/// The most blocks that a thread keeps.
const KEPT: usize = 1 << 14;

/// Short blocks. Each starts with the address of the next.
struct Spare {
    first: Cell<*mut c_void>,
    count: Cell<usize>,
}

thread_local! {
    static SPARE: Spare = const { Spare { first: Cell::new(null_mut()), count: Cell::new(0) } };
}

impl Spare {
    fn take(&self) -> Option<*mut c_void> {
        self.count.set(self.count.get().checked_sub(1)?);
        // SAFETY: the list is not empty, and `release` wrote this address.
        Some(self.first.replace(unsafe { *self.first.get().cast() }))
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        while let Some(block) = self.take() {
            // SAFETY: it came from `allocate`, and has just left the list.
            unsafe { ALLOCATOR.dealloc(block.cast(), layout(SHORT)) }
        }
    }
}

/// Neither GMP nor Rust can carry on without the block.
#[cold]
fn out_of_memory() -> ! {
    crate::complain("out of memory");
    std::process::exit(1);
}

fn obtained<T>(block: *mut T) -> *mut T {
    if block.is_null() { out_of_memory() } else { block }
}

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

// SAFETY: each block comes from the arena or from `System`, with its layout, and goes back to the same.
unsafe impl GlobalAlloc for Checked {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        arena::take(layout).unwrap_or_else(|| obtained(unsafe { System.alloc(layout) }))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let zeroed =
            arena::take(layout).inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        zeroed.unwrap_or_else(|| obtained(unsafe { System.alloc_zeroed(layout) }))
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !arena::holds(block) {
            return obtained(unsafe { System.realloc(block, layout, size) });
        }
        if arena::is_same_size(layout.size(), size) {
            return block;
        }
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            arena::give_back(block, layout.size());
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match arena::holds(block) {
            true => unsafe { arena::give_back(block, layout.size()) },
            false => unsafe { System.dealloc(block, layout) },
        }
    }
}

/// That of GMP's block for so many bytes.
fn layout(size: usize) -> Layout {
    Layout::from_size_align(size.max(SHORT), 16).unwrap_or_else(|_| out_of_memory())
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    let spare = if size <= SHORT { SPARE.try_with(Spare::take).ok().flatten() } else { None };
    // SAFETY: the layout is not empty.
    spare.unwrap_or_else(|| unsafe { ALLOCATOR.alloc(layout(size)) }.cast())
}

unsafe extern "C" fn resize(block: *mut c_void, old: usize, size: usize) -> *mut c_void {
    if old.max(size) <= SHORT {
        return block;
    }
    // SAFETY: GMP passes a block from these functions, with the size that it asked for.
    unsafe { ALLOCATOR.realloc(block.cast(), layout(old), layout(size).size()) }.cast()
}

unsafe extern "C" fn release(block: *mut c_void, size: usize) {
    let keep = |spare: &Spare| {
        (spare.count.get() < KEPT).then(|| {
            // SAFETY: as in `resize`, and GMP has given the block up.
            unsafe { *block.cast() = spare.first.replace(block) };
            spare.count.set(spare.count.get() + 1);
        })
    };
    if size > SHORT || SPARE.try_with(keep).ok().flatten().is_none() {
        // SAFETY: the same.
        unsafe { ALLOCATOR.dealloc(block.cast(), layout(size)) }
    }
}

/// Must come first in `main`: a block that GMP made earlier could be shorter than `SHORT`.
pub fn install() {
    // SAFETY: no number exists yet, and there is no other thread.
    unsafe {
        arena::open();
        gmp::set_memory_functions(Some(allocate), Some(resize), Some(release))
    }
}

/// Makes each long block go back to the system when it is freed. Otherwise glibc takes later ones from
/// its heap, where the gaps that one file leaves add a fifth to the next. Arithmetic gains from that reuse.
pub fn return_long_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::ffi::c_int;
        const M_MMAP_THRESHOLD: c_int = -3;
        unsafe extern "C" {
            fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        // SAFETY: it only sets a threshold, to its first value, and so stops it from rising.
        unsafe { mallopt(M_MMAP_THRESHOLD, 128 << 10) };
    }
}

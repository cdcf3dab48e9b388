//! MurmurHash3 over many integers, or many keys, at once.
//!
//! The hash of a short key has no branch, so the compiler vectorises a plain loop for whichever
//! features the caller enables.

#![allow(unsafe_code)]

pub(crate) mod ints;
pub(crate) mod keys;

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch_next_page<T>(place: *const T) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: every x86-64 has SSE, and a prefetch cannot fault.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(place.wrapping_byte_add(4096).cast()) }
}

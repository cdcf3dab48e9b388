//! Asking for memory before it is needed.

/// Starts to bring a value into the cache, and returns without waiting for it.
///
/// Lookups that each miss the cache overlap if all are asked for before the first is made. It has no
/// other effect, and cannot fail.
///
/// ```
/// let table = vec![7_u64; 1 << 20];
/// let places = [3, 500_000, 90_000];
/// places.iter().for_each(|&place| vesica_kernels::prefetch(&table[place]));
/// assert_eq!(places.iter().map(|&place| table[place]).sum::<u64>(), 21);
/// ```
#[inline(always)]
pub fn prefetch<T: Copy>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and a prefetch cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) }
    }
    // Stable Rust has no such instruction elsewhere. A load that nothing waits for comes close.
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*value);
}

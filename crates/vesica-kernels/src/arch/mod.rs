//! The back ends. Each supplies the few vector steps that the algorithms in `generic` are made of.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
pub(crate) mod neon;
pub(crate) mod portable;
pub(crate) mod prefetch;

/// The vector steps of one instruction set. A value of the type proves that the CPU has it.
///
/// In every mask, bit `i` stands for lane `i` of the first argument.
pub(crate) trait Simd: Copy {
    /// Which of `a` occur anywhere in `b`.
    fn matches_u32(self, a: &[u32; 16], b: &[u32; 16]) -> u32;

    /// Which of `a` occur anywhere in `b`.
    fn matches_u64(self, a: &[u64; 8], b: &[u64; 8]) -> u32;

    /// Which of `values` are below `limit`.
    fn below_u64(self, values: &[u64; 8], limit: u64) -> u32;

    /// Which of `values` are at least `least`.
    fn at_least_u32(self, values: &[u32; 16], least: u32) -> u32;

    /// Which of `values` are at least `least`.
    fn at_least_u8(self, values: &[u8; 64], least: u8) -> u64;

    /// The number of set bits in all the blocks.
    fn popcount(self, blocks: impl Iterator<Item = [u64; 8]>) -> u64;

    /// For each bit position, the number whose binary digits the planes hold, the highest first.
    fn spread_planes(self, planes: impl Iterator<Item = u64>) -> [u8; 64];
}

// `Isa` is another crate's and may grow, so the compiler cannot check the match below.
const _: () = assert!(
    matches!(
        crate::Isa::ALL,
        [crate::Isa::Portable, crate::Isa::Avx2, crate::Isa::Avx512, crate::Isa::Neon]
    ),
    "give the new back end an arm in `dispatch!`, and list it here"
);

/// Evaluates `$body` with `$simd` bound to the back end, and compiled for its instructions.
///
/// Whatever `$body` calls must be `#[inline(always)]`, or it is compiled without them.
macro_rules! dispatch {
    ($backend:expr, |$simd:pat_param| $body:expr) => {{
        let backend: $crate::Backend = $backend;
        match backend.isa() {
            #[cfg(target_arch = "x86_64")]
            $crate::Isa::Avx512 => $crate::arch::avx512::run(
                backend,
                #[inline(always)]
                |$simd| $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::Isa::Avx2 => $crate::arch::avx2::run(
                backend,
                #[inline(always)]
                |$simd| $body,
            ),
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            $crate::Isa::Neon => {
                let $simd = $crate::arch::neon::Neon;
                $body
            }
            $crate::Isa::Portable => {
                let $simd = $crate::arch::portable::Portable;
                $body
            }
            other => unreachable!("`dispatch!` has no arm for {other:?}"),
        }
    }};
}
pub(crate) use dispatch;

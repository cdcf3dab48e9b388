//! A cheap mixer for integers that nobody hostile chooses.

/// Scrambles `value` one-to-one, so that every input bit affects every output bit.
///
/// This is MurmurHash3's finaliser. It maps 0 to 0.
#[inline(always)]
pub const fn mix64(mut value: u64) -> u64 {
    value = (value ^ (value >> 33)).wrapping_mul(0xff51_afd7_ed55_8ccd);
    value = (value ^ (value >> 33)).wrapping_mul(0xc4ce_b9fe_1a85_ec53);
    value ^ (value >> 33)
}

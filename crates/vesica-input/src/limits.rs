//! Limits on input. Each lies well above real use, and bounds what a bad file can cost.

/// The longest line, or table row, in bytes.
pub const MAX_RECORD_BYTES: usize = 64 << 20;

/// The most columns in a table.
pub const MAX_COLUMNS: usize = 1 << 16;

/// The deepest nesting of JSON objects.
pub const MAX_JSON_DEPTH: usize = 64;

/// Compressed input may expand to this many bytes whatever its size.
pub const FREE_EXPANSION_BYTES: u64 = 256 << 20;

/// Past the free allowance, each compressed byte may expand to this many.
pub const MAX_EXPANSION: u64 = 1000;

/// The most bytes that `compressed` bytes may expand to.
pub(crate) fn expanded(compressed: u64) -> u64 {
    FREE_EXPANSION_BYTES.saturating_add(compressed.saturating_mul(MAX_EXPANSION))
}

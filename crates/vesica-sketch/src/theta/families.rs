//! The sketches that warehouses store besides compact Theta. They are known only to be refused.

use super::PREAMBLE_WORDS;

/// A DataSketches family. Its sketches start with a preamble length, a version and its id.
struct Family {
    id: u8,
    name: &'static str,
    preambles: &'static [u8],
    last_version: u8,
}

const fn family(id: u8, name: &'static str, preambles: &'static [u8], last_version: u8) -> Family {
    Family { id, name, preambles, last_version }
}

const HLL: u8 = 7;

const FAMILIES: [Family; 17] = [
    family(1, "DataSketches Theta (Alpha, not compacted)", &[3], 3),
    family(2, "DataSketches Theta (updatable, not compacted)", &[3], 3),
    family(4, "DataSketches Theta (a union's state, not its result)", &[4], 3),
    family(5, "DataSketches Theta (an intersection's state, not its result)", &[3], 3),
    family(HLL, "DataSketches HLL", &[2, 3, 10], 1),
    family(8, "DataSketches Quantiles", &[1, 2], 3),
    family(9, "DataSketches Tuple", &[1, 2, 3], 3),
    family(10, "DataSketches Frequent Items", &[1, 4], 1),
    family(11, "DataSketches Reservoir", &[1, 2], 2),
    family(13, "DataSketches VarOpt", &[1, 3, 4], 2),
    family(15, "DataSketches KLL", &[2, 5], 3),
    family(16, "DataSketches CPC", &[2, 4, 6, 8, 10], 1),
    family(17, "DataSketches REQ", &[2, 4], 1),
    family(18, "DataSketches Count-Min", &[2, 3, 4], 1),
    family(19, "DataSketches EBPPS", &[1, 5], 1),
    family(20, "DataSketches t-digest", &[1, 2], 1),
    family(21, "DataSketches Bloom filter", &[3, 4], 1),
];

/// BigQuery's `HLL_COUNT` stores a protocol buffer that starts with its type, 112.
const ZETA_SKETCH: [u8; 3] = [0x08, 112, 0x10];

/// The family whose sketches start as `bytes` do.
pub(crate) fn name_of(bytes: &[u8]) -> Option<&'static str> {
    let &[preamble, version, id, ..] = bytes.first_chunk::<8>()?;
    if bytes.starts_with(&ZETA_SKETCH) {
        return Some("BigQuery HLL++");
    }
    let family = FAMILIES.iter().find(|family| family.id == id)?;
    let fits = family.preambles.contains(&(preamble & PREAMBLE_WORDS))
        && (1..=family.last_version).contains(&version);
    fits.then_some(family.name)
}

/// Whether `bytes` are an HLL sketch of so few values that it lists them, four bytes each.
pub(crate) fn is_short_hll(bytes: &[u8]) -> bool {
    matches!(bytes, [2, 1, HLL, 4..=21, 3, _, count, _, list @ ..] if list.len() == 4 * usize::from(*count) || list.len() == 32)
}

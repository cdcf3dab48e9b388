//! Sorting values that are spread evenly, as hashes are.

/// Fewer values than this are quicker to sort by comparison.
const FEWEST_FOR_RADIX: usize = 256;
/// The counts of a digit this wide stay in the first-level cache.
const MOST_DIGIT_BITS: u32 = 11;
/// The two digits have this many bits more than it takes to number the values, so few values tie.
const SPARE_BITS: u32 = 5;
/// With more moves than this a value, the values are not spread evenly after all.
const MOST_MOVES: usize = 8;

/// Sorts `values` and drops repeats. `room` is scratch memory, which saves allocations.
///
/// Two passes of a radix sort order the values by the first bits in which they differ, and an
/// insertion sort settles the ties. Any input is sorted, and hashes in linear time.
///
/// ```
/// let mut hashes = vec![9, 2, 9, 4];
/// vesica_kernels::sort_distinct(&mut hashes, &mut Vec::new());
/// assert_eq!(hashes, [2, 4, 9]);
/// ```
pub fn sort_distinct(values: &mut Vec<u64>, room: &mut Vec<u64>) {
    let suits_radix = (FEWEST_FOR_RADIX..u32::MAX as usize).contains(&values.len());
    if suits_radix {
        sort_by_first_bits(values, room);
    }
    if !(suits_radix && settle_ties(values)) {
        values.sort_unstable();
    }
    values.dedup();
}

fn sort_by_first_bits(values: &mut [u64], room: &mut Vec<u64>) {
    const SLOTS: usize = 1 << MOST_DIGIT_BITS;
    let differing = values.iter().fold(0, |bits, value| bits | (value ^ values[0]));
    let Some(highest_bit) = differing.checked_ilog2() else { return };
    let digit_bits = (values.len().ilog2() + SPARE_BITS).div_ceil(2).min(MOST_DIGIT_BITS);
    let low_shift = (highest_bit + 1).saturating_sub(2 * digit_bits);
    let high_shift = low_shift + digit_bits;
    let digits = 1_usize << digit_bits;
    // The second mask changes nothing, and tells the compiler that no index is out of bounds.
    let digit = |value: u64, shift: u32| (value >> shift) as usize & (digits - 1) & (SLOTS - 1);

    let mut starts = [[0_u32; SLOTS]; 2];
    for &value in &*values {
        starts[0][digit(value, low_shift)] += 1;
        starts[1][digit(value, high_shift)] += 1;
    }
    for counts in &mut starts {
        let mut total = 0;
        for count in &mut counts[..digits] {
            total += std::mem::replace(count, total);
        }
    }
    let scatter = |from: &[u64], to: &mut [u64], starts: &mut [u32; SLOTS], shift| {
        for &value in from {
            let next = &mut starts[digit(value, shift)];
            to[*next as usize] = value;
            *next += 1;
        }
    };
    room.resize(room.len().max(values.len()), 0);
    let room = &mut room[..values.len()];
    scatter(values, room, &mut starts[0], low_shift);
    scatter(room, values, &mut starts[1], high_shift);
}

/// An insertion sort, which gives up if it takes too long.
fn settle_ties(values: &mut [u64]) -> bool {
    let mut moves_left = MOST_MOVES * values.len();
    for next in 1..values.len() {
        let mut place = next;
        while place > 0 && values[place - 1] > values[place] {
            if moves_left == 0 {
                return false;
            }
            values.swap(place - 1, place);
            place -= 1;
            moves_left -= 1;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use vesica_hash::mix64;

    #[test]
    fn any_values_sort_as_the_standard_library_sorts_them() {
        let shapes: [fn(u64) -> u64; 6] = [
            mix64,
            |i| mix64(i) >> 20,
            |i| mix64(i % 100),
            |_| 7,
            |i| !i,
            |i| mix64(i) >> (i % 2 * 40),
        ];
        let mut room = Vec::new();
        for len in [0, 1, 255, 256, 5000, 70_000] {
            for shape in shapes {
                let mut values: Vec<u64> = (0..len).map(shape).collect();
                let expected = std::collections::BTreeSet::from_iter(values.clone());
                super::sort_distinct(&mut values, &mut room);
                assert!(values.iter().eq(&expected), "{len}");
            }
        }
    }
}

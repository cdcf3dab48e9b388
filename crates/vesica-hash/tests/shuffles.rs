//! Permutations and shingles.

use vesica_hash::{Permutation, Shingler};

#[test]
fn a_permutation_is_one_to_one() {
    for len in (0..70).chain([1000, 4096, 4097]) {
        let permutation = Permutation::new(len, len);
        let mut images: Vec<_> = (0..len).map(|value| permutation.apply(value).unwrap()).collect();
        assert!(images.iter().map(|&image| permutation.invert(image).unwrap()).eq(0..len));
        images.sort_unstable();
        assert!(images.into_iter().eq(0..len));
        assert_eq!(permutation.apply(len), None);
    }
    for len in [1_000_000_000_000, u64::MAX] {
        let permutation = Permutation::new(len, 1);
        assert_eq!(permutation.invert(permutation.apply(len - 1).unwrap()), Some(len - 1));
    }
}

#[test]
fn every_order_of_four_is_about_as_likely() {
    let mut seen = std::collections::HashMap::new();
    for seed in 0..24_000 {
        *seen
            .entry([0, 1, 2, 3].map(|value| Permutation::new(4, seed).apply(value)))
            .or_insert(0) += 1;
    }
    assert_eq!(seen.len(), 24);
    assert!(seen.values().all(|count| (870..1130).contains(count)), "{seen:?}");
}

#[test]
fn a_rolled_shingle_equals_one_hashed_alone() {
    let shingles = |width: usize, text: &str| {
        let mut hashes = Vec::new();
        Shingler::new(width.try_into().unwrap()).extend(text.chars().map(u64::from), &mut hashes);
        hashes
    };
    let text = "abracadabra";
    for width in 1..=text.len() {
        let alone =
            (0..=text.len() - width).map(|start| shingles(99, &text[start..start + width])[0]);
        assert!(alone.eq(shingles(width, text)));
    }
    assert_ne!(shingles(2, "ab"), shingles(2, "ba"));
    assert!(shingles(3, "").is_empty());
}

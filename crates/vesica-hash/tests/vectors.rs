//! Frozen hashes. A change here breaks every stored sketch.

use vesica_hash::{Backend, Hasher, KeyType, Mismatch, Normalization, Scheme, mix64, murmur3};

#[test]
fn murmur3_matches_datasketches() {
    let hasher = Hasher::default();
    assert_eq!(hasher.hash_int(0), 0x2044_80c8_ee61_6be5);
    assert_eq!(hasher.hash_int(1), 0x05a1_86bd_cb7d_f915);
    assert_eq!(hasher.hash_int(-1), 0x0e7b_cfc6_0df3_b26c);
    assert_eq!(hasher.hash_bytes(b"1"), 0x09c3_214c_3b07_d355);
    assert_eq!(hasher.hash_bytes("\u{e9}".as_bytes()), 0x3f01_335b_66f0_7ec6);
    assert_eq!(hasher.hash_bytes("e\u{301}".as_bytes()), 0x46a7_33a9_d351_c7d6);
    assert_eq!(murmur3::seed_hash(9001), 0x93cc);
}

/// SMHasher's verification value covers every length from 0 to 255.
#[test]
fn murmur3_passes_the_reference_verification() {
    let key: Vec<u8> = (0..=255).collect();
    let hashes = (0..256).flat_map(|len| murmur3::hash128(&key[..len], 256 - len as u64));
    let bytes: Vec<u8> = hashes.flat_map(u64::to_le_bytes).collect();
    assert_eq!(murmur3::hash128(&bytes, 0)[0] as u32, 0x6384_ba69);
}

/// These are from the `rapidhash` crate, which is tested against the reference in C++.
#[test]
fn the_fast_hash_is_frozen() {
    let hasher = Hasher::fast(9001);
    let text: Vec<u8> = (0..=255).collect();
    let hashes = [0, 3, 7, 16, 48, 112, 256].map(|len| hasher.hash_bytes(&text[..len]));
    assert_eq!(
        hashes,
        [
            0x365a_55d5_15c3_cc68,
            0x0f69_47c0_8c39_2f78,
            0x3a8d_face_dd34_fa60,
            0x2f0c_3015_769c_42bf,
            0x4476_b89e_a7c4_4393,
            0x6464_84e1_3581_367c,
            0x2fe7_0a11_6503_0bbf
        ]
    );
    assert_eq!(
        [0, 1, -1].map(|key| hasher.hash_int(key)),
        [0x28bc_4050_94e3_a3fb, 0x5675_05a2_a156_541d, 0x3bbd_364e_36a5_cda7]
    );
    assert_eq!(hasher.scheme().to_bytes()[8], 3);
}

#[test]
fn siphash13_matches_the_reference() {
    let hasher = Hasher::siphash13(std::array::from_fn(|i| i as u8));
    assert_eq!(hasher.hash_bytes(b""), 0xabac_0158_050f_c4dc >> 1);
    assert_eq!(hasher.hash_int(0x0706_0504_0302_0100), 0x3690_9511_8d29_9a8e >> 1);
    assert_ne!(hasher.scheme(), Hasher::siphash13([0; 16]).scheme());
}

#[test]
fn batches_equal_single_hashes_on_every_back_end() {
    let keys: Vec<i64> = (0..150).map(|i| mix64(i) as i64).collect();
    for hasher in [Hasher::murmur3(u64::MAX - 3), Hasher::siphash13([7; 16]), Hasher::fast(3)] {
        let expected: Vec<_> = keys.iter().map(|k| hasher.hash_bytes(&k.to_le_bytes())).collect();
        for backend in Backend::available() {
            for (start, len) in (0..8).flat_map(|start| (0..140).map(move |len| (start, len))) {
                let mut hashes = vec![0; len];
                hasher.hash_ints_on(backend, &keys[start..][..len], &mut hashes);
                assert_eq!(hashes, expected[start..][..len], "{backend}");
            }
        }
    }
}

#[test]
fn unlike_schemes_name_their_difference() {
    let unknown = Hasher::default().scheme();
    let (text, int) = (unknown.with_keys(KeyType::Text), unknown.with_keys(KeyType::Int));
    let folded = text.with_normalization(Normalization::CASE | Normalization::DATE);
    assert_eq!(text.combine(int), Err(Mismatch::Keys(KeyType::Text, KeyType::Int)));
    assert_eq!(text.combine(Hasher::murmur3(1).scheme()), Err(Mismatch::Seed(9001, 1)));
    assert!(text.combine(folded).unwrap_err().to_string().contains("none and case,date"));
    assert_eq!(unknown.combine(folded), Ok(folded));
    assert_eq!(Scheme::from_bytes(folded.to_bytes()), Some(folded));
}

#[test]
fn a_batch_gives_the_hash_of_each_key() {
    let text: Vec<u8> = (0..99_u8).map(|i| i.wrapping_mul(151) | 1).collect();
    let keys = || (0..300).map(|i| &text[i % 7..][..i % 50]);
    for (backend, hasher) in Backend::available().flat_map(|backend| {
        [Hasher::murmur3(5), Hasher::siphash13([1; 16]), Hasher::fast(5)]
            .map(|hasher| (backend, hasher))
    }) {
        let mut hashes = Vec::<u64>::new();
        hasher.hash_keys_on(backend, keys(), |batch| hashes.extend(batch));
        let mut expected: Vec<_> = keys().map(|key| hasher.hash_bytes(key)).collect();
        expected.sort_unstable();
        hashes.sort_unstable();
        assert_eq!(hashes, expected, "{backend}");

        let spans: Vec<_> = (0..300).map(|i| [i % 7, i % 7 + i % 50]).collect();
        hasher.hash_spans(&text, &spans, &mut hashes);
        hashes.sort_unstable();
        assert_eq!(hashes, expected);
    }
}

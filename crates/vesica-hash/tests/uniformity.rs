//! Keys with a pattern must get hashes with none.

use vesica_hash::{Family, HASH_LIMIT, Hasher};

const KEYS: i64 = 1 << 14;
const SEEDS: u64 = 24;
const STRIDES: [i64; 8] = [1, 2, 10, 1000, 1 << 16, (1 << 32) + 1, 1 << 48, -1];

/// Each family's hashes of evenly spaced keys, as integers and as text, under each seed.
fn for_each_pattern(check: impl Fn(&str, Vec<Vec<u64>>)) {
    let spellings: [fn(Hasher, i64) -> u64; 3] = [
        |hasher, key| hasher.hash_int(key),
        |hasher, key| hasher.hash_bytes(key.to_string().as_bytes()),
        |hasher, key| hasher.hash_bytes(format!("user-{key:016x}-x").as_bytes()),
    ];
    for family in [Family::Murmur3, Family::Rapid3] {
        for stride in STRIDES {
            for (spelling, hash) in spellings.iter().enumerate() {
                let under_seed = |seed| {
                    let hasher = Hasher::seeded(family, 9001 + seed).unwrap();
                    (0..KEYS).map(|step| hash(hasher, step * stride)).collect()
                };
                check(
                    &format!("{family}, stride {stride}, spelling {spelling}"),
                    (0..SEEDS).map(under_seed).collect(),
                );
            }
        }
    }
}

/// How many standard deviations the chi-square of the bins lies from its mean. Too even is a fault too.
fn unevenness(runs: &[Vec<u64>], bins: usize, bin: impl Fn(&[u64]) -> usize) -> f64 {
    let chi_square = |hashes: &Vec<u64>| {
        let mut counts = vec![0.0; bins];
        hashes.chunks(2).for_each(|neighbours| counts[bin(neighbours)] += 1.0);
        let expected = (hashes.len() / 2) as f64 / bins as f64;
        counts.iter().map(|count| (count - expected).powi(2) / expected).sum::<f64>()
    };
    let freedom = (runs.len() * (bins - 1)) as f64;
    (runs.iter().map(chi_square).sum::<f64>() - freedom) / (2.0 * freedom).sqrt()
}

#[test]
fn sequential_and_strided_keys_look_random() {
    for_each_pattern(|pattern, runs| {
        let top = unevenness(&runs, 256, |pair| (pair[0] >> 55) as usize);
        let bottom = unevenness(&runs, 256, |pair| (pair[1] & 255) as usize);
        let neighbours =
            unevenness(&runs, 256, |pair| (pair[0] >> 59 << 4 | pair[1] >> 59) as usize);
        assert!(
            [top, bottom, neighbours].iter().all(|z| z.abs() < 4.5),
            "{pattern}: {top} {bottom} {neighbours}"
        );

        // The count from the k smallest hashes is unbiased, and has the error that theory gives.
        const K: usize = 256;
        let error = |mut hashes: Vec<u64>| {
            let rate = *hashes.select_nth_unstable(K).1 as f64 / HASH_LIMIT as f64;
            (K as f64 / rate / KEYS as f64 - 1.0) * (K as f64).sqrt()
        };
        let errors: Vec<f64> = runs.into_iter().map(error).collect();
        let bias = errors.iter().sum::<f64>() / (SEEDS as f64).sqrt();
        let spread = (errors.iter().map(|error| error * error).sum::<f64>() / SEEDS as f64).sqrt();
        assert!(bias.abs() < 4.5 && (0.45..1.7).contains(&spread), "{pattern}: {bias} {spread}");
    });
}

//! An order of sets in which like ones stand together.

/// The leaves of an average-linkage tree, found along chains of nearest neighbours.
/// `likeness` is a square matrix.
pub(super) fn order(likeness: &[Vec<f32>]) -> Vec<usize> {
    let mut between = likeness.to_vec();
    // A cluster goes by the place of its first set, and is empty once it has been merged.
    let mut clusters: Vec<Vec<usize>> = (0..likeness.len()).map(|set| vec![set]).collect();
    let mut chain: Vec<usize> = Vec::new();
    loop {
        let last = chain.pop().unwrap_or(0);
        let previous = chain.last().copied();
        let others =
            (0..clusters.len()).rev().filter(|&other| other != last && !clusters[other].is_empty());
        // On a tie the chain turns back, or it would never end.
        let nearest = others.max_by(|&a, &b| {
            between[last][a]
                .total_cmp(&between[last][b])
                .then((Some(a) == previous).cmp(&(Some(b) == previous)))
        });
        let Some(nearest) = nearest else { return clusters.swap_remove(0) };
        if Some(nearest) != previous {
            chain.extend([last, nearest]);
            continue;
        }
        chain.pop();
        let [kept, merged] = [last.min(nearest), last.max(nearest)];
        let weights = [kept, merged].map(|cluster| clusters[cluster].len() as f32);
        let mean =
            |(a, b): (&f32, &f32)| (weights[0] * a + weights[1] * b) / (weights[0] + weights[1]);
        let means: Vec<f32> = between[kept].iter().zip(&between[merged]).map(mean).collect();
        between.iter_mut().zip(&means).for_each(|(row, &mean)| row[kept] = mean);
        between[kept] = means;
        let second = std::mem::take(&mut clusters[merged]);
        join(&mut clusters[kept], second, likeness);
    }
}

/// Appends `second` to `first`, each turned so that the likest of their ends meet.
fn join(first: &mut Vec<usize>, mut second: Vec<usize>, likeness: &[Vec<f32>]) {
    let meeting = |[turns_first, turns_second]: [bool; 2]| {
        let left = if turns_first { first[0] } else { first[first.len() - 1] };
        let right = if turns_second { second[second.len() - 1] } else { second[0] };
        likeness[left][right]
    };
    let turns = [[true, true], [true, false], [false, true], [false, false]];
    let best = turns.into_iter().max_by(|&a, &b| meeting(a).total_cmp(&meeting(b)));
    if let Some([true, _]) = best {
        first.reverse();
    }
    if let Some([_, true]) = best {
        second.reverse();
    }
    first.extend(second);
}

#[cfg(test)]
mod tests {
    #[test]
    fn planted_clusters_come_out_whole() {
        let likeness =
            |a: usize, b: usize| if a % 7 == b % 7 { 0.5 } else { ((a * b) % 5) as f32 / 20.0 };
        let matrix: Vec<Vec<f32>> =
            (0..50).map(|a| (0..50).map(|b| likeness(a, b)).collect()).collect();
        let order = super::order(&matrix);
        assert_eq!((order.len(), order.chunk_by(|a, b| a % 7 == b % 7).count()), (50, 7));
        assert_eq!(super::order(&vec![vec![0.0; 4]; 4]), [0, 1, 2, 3]);
    }
}

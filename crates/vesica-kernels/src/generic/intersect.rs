//! Intersection of strictly ascending slices, for both counting and collecting.

use super::ones;

/// Galloping beats comparing blocks once one slice is this many times longer.
const GALLOP_RATIO: usize = 48;

/// Receives the shared values in ascending order.
pub(crate) trait Sink<T> {
    /// Takes the values of `block` that `mask` marks.
    fn take(&mut self, block: &[T], mask: u32);
}

pub(crate) struct Count(pub(crate) usize);

impl<T> Sink<T> for Count {
    #[inline(always)]
    fn take(&mut self, _: &[T], mask: u32) {
        self.0 += mask.count_ones() as usize;
    }
}

impl<T: Copy> Sink<T> for Vec<T> {
    #[inline(always)]
    fn take(&mut self, block: &[T], mask: u32) {
        for lane in ones(mask.into()) {
            self.push(block[lane]);
        }
    }
}

#[inline(always)]
pub(crate) fn intersect<T: Copy + Ord, const N: usize>(
    a: &[T],
    b: &[T],
    matches: impl Fn(&[T; N], &[T; N]) -> u32,
    sink: &mut impl Sink<T>,
) {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if long.len() / GALLOP_RATIO > short.len() {
        return gallop(short, long, sink);
    }
    let mut i = 0;
    let mut j = 0;
    while i + N <= short.len() && j + N <= long.len() {
        let (Some(left), Some(right)) = (short[i..].first_chunk(), long[j..].first_chunk()) else {
            break;
        };
        sink.take(left, matches(left, right));
        // Which side advances is a coin toss, so it must not be a branch.
        i += N * usize::from(left[N - 1] <= right[N - 1]);
        j += N * usize::from(right[N - 1] <= left[N - 1]);
    }
    // One side has less than a block left. Nothing is reported twice: a value already matched has
    // been passed on at least one side.
    let left = &short[i..];
    let right = &long[j..];
    if left.len() < N { gallop(left, right, sink) } else { gallop(right, left, sink) }
}

#[inline(always)]
fn gallop<T: Copy + Ord>(short: &[T], mut long: &[T], sink: &mut impl Sink<T>) {
    for value in short {
        let mut end = 1;
        while end < long.len() && long[end] < *value {
            end *= 2;
        }
        let window = &long[end / 2..end.min(long.len())];
        long = &long[end / 2 + window.partition_point(|other| other < value)..];
        sink.take(std::slice::from_ref(value), u32::from(long.first() == Some(value)));
    }
}

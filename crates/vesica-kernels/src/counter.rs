//! The widths that counters come in.

use crate::{
    Backend,
    arch::{Simd, dispatch},
    generic::{columns, filter},
};

/// An integer type to count in: `u32`, or `u8`, which takes a quarter of the cache.
pub trait Counter: sealed::Count + Copy + Default + Into<u32> {
    /// The sum, which wraps around.
    #[must_use]
    fn plus(self, more: u8) -> Self;
}

pub(crate) mod sealed {
    use crate::Backend;

    pub trait Count: Sized {
        fn add_columns(backend: Backend, columns: &[&[u64]], counts: &mut [Self]);
        fn find_at_least(backend: Backend, counts: &[Self], least: u32, places: &mut Vec<u32>);
    }
}

macro_rules! counter {
    ($type:ty, $at_least:ident) => {
        impl Counter for $type {
            #[inline(always)]
            fn plus(self, more: u8) -> Self {
                self.wrapping_add(more.into())
            }
        }

        impl sealed::Count for $type {
            fn add_columns(backend: Backend, columns: &[&[u64]], counts: &mut [Self]) {
                dispatch!(backend, |simd| columns::add(simd, columns, counts));
            }

            fn find_at_least(backend: Backend, counts: &[Self], least: u32, places: &mut Vec<u32>) {
                let Some(least) = Self::try_from(least).ok() else { return };
                dispatch!(backend, |simd| filter::find_at_least(
                    counts,
                    least,
                    #[inline(always)]
                    |block| simd.$at_least(block, least).into(),
                    places
                ));
            }
        }
    };
}

counter!(u8, at_least_u8);
counter!(u32, at_least_u32);

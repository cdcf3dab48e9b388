//! Setters for the settings of the crates above, which cannot be built with a literal.

/// Gives a struct a method for each field, as in `with_top(top: usize)`. An optional field takes its
/// value without the `Some`.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($settings:ty { $($method:ident($field:ident: $type:ty)),* $(,)? }) => {
        impl $settings {$(
            #[doc = concat!("The same with another [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(mut self, $field: $type) -> Self {
                self.$field = $field.into();
                self
            }
        )*}
    };
}

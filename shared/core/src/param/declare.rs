//! Declares parameters, so that code reads them by name and choices as enums.

/// What a parameter's value can be read as.
pub trait FromValue {
    fn from_value(value: f32) -> Self;
}

/// An enum that was declared with [`crate::choices!`].
pub trait Choice: FromValue {}

impl FromValue for f32 {
    fn from_value(value: f32) -> Self {
        value
    }
}

/// A switch.
impl FromValue for bool {
    fn from_value(value: f32) -> Self {
        value >= 1.0
    }
}

/// A choice that is a place in a table.
impl FromValue for usize {
    fn from_value(value: f32) -> Self {
        value as usize
    }
}

/// Choices that begin with `auto`, which is `None`.
impl<T: Choice> FromValue for Option<T> {
    fn from_value(value: f32) -> Self {
        (value >= 1.0).then(|| T::from_value(value - 1.0))
    }
}

/// Declares a parameter's choices as an enum, with their names in `NAMES`. The first is its default. Projects store a
/// choice's place, so the order never changes.
#[macro_export]
macro_rules! choices {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident {
            $(#[$first_meta:meta])* $first:ident = $first_text:literal,
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        $visibility enum $name {
            $(#[$first_meta])*
            #[default]
            $first,
            $($(#[$variant_meta])* $variant,)*
        }

        #[allow(dead_code)]
        impl $name {
            pub const ALL: &[Self] = &[Self::$first, $(Self::$variant),*];
            pub const NAMES: &[&str] = &[$first_text, $($text),*];
            /// For a parameter that is read as an `Option` of this.
            pub const AUTO_AND_NAMES: &[&str] = &["auto", $first_text, $($text),*];

            pub const fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl $crate::param::FromValue for $name {
            fn from_value(value: f32) -> Self {
                Self::ALL.get(value as usize).copied().unwrap_or_default()
            }
        }

        impl $crate::param::Choice for $name {}
    };
}

/// Declares an instrument's parameters: a table `PARAMS`, and a struct `Params` that names the entries of a
/// [`crate::Values`]. Each field's name is the parameter's id. It is an `f32`, unless `as` names another [`FromValue`].
#[macro_export]
macro_rules! params {
    (@type) => { f32 };
    (@type $type:ty) => { $type };
    ($($id:ident $(as $type:ty)?: $param:expr,)*) => {
        pub const PARAMS: &[$crate::Param] = &[$($param.id(stringify!($id))),*];

        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Params {
            $(pub $id: $crate::params!(@type $($type)?),)*
        }

        impl From<&$crate::Values> for Params {
            fn from(&$crate::Values([$($id,)* ..]): &$crate::Values) -> Self {
                Self { $($id: $crate::param::FromValue::from_value($id)),* }
            }
        }
    };
}

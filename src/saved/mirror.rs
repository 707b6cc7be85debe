//! Conversions between a type and its saved counterpart.

/// Implements `From` both ways. A field converts by `From`, or by the function after its colon.
/// A rename on either side stops this from compiling, and leaves the file as it is.
macro_rules! mirror {
    (enum $own:ty, $saved:ty { $($variants:tt)+ }) => {
        mirror!(@enum $own, $saved, $($variants)+);
        mirror!(@enum $saved, $own, $($variants)+);
    };
    (struct $own:ty, $saved:ty { $($fields:tt)+ }) => {
        mirror!(renamed $own, $saved { ; $($fields)+ });
    };
    // The type has further fields, which are saved elsewhere.
    (part $own:ty, $saved:ty { $($field:ident $(: $convert:expr)?),+ }) => {
        mirror!(@struct $own, $saved, ; $($field $(: $convert)?),+);
        impl From<$saved> for $own {
            fn from(from: $saved) -> Self {
                Self { $($field: mirror!(@field from.$field $(, $convert)?),)+ ..Self::default() }
            }
        }
    };
    (renamed $own:ty, $saved:ty { $($name:ident as $key:ident),* ; $($fields:tt)+ }) => {
        mirror!(@struct $own, $saved, $($name $key),* ; $($fields)+);
        mirror!(@struct $saved, $own, $($key $name),* ; $($fields)+);
    };
    (@enum $from:ty, $to:ty, $($variant:ident $(($value:ident))?),+) => {
        impl From<$from> for $to {
            fn from(from: $from) -> Self {
                type Source = $from;
                match from { $(Source::$variant $(($value))? => Self::$variant $(($value))?),+ }
            }
        }
    };
    (@struct $from:ty, $to:ty, $($old:ident $new:ident),* ; $($field:ident $(: $convert:expr)?),+) => {
        impl From<$from> for $to {
            fn from(from: $from) -> Self {
                Self { $($new: from.$old.into(),)* $($field: mirror!(@field from.$field $(, $convert)?)),+ }
            }
        }
    };
    (@field $value:expr) => { $value.into() };
    (@field $value:expr, $convert:expr) => { $convert($value) };
}
pub(crate) use mirror;

/// Converts each item of a list.
pub(crate) fn each<A, B: From<A>>(items: Vec<A>) -> Vec<B> {
    items.into_iter().map(B::from).collect()
}

/// Converts a value that may be absent.
pub(crate) fn any<A, B: From<A>>(item: Option<A>) -> Option<B> {
    item.map(B::from)
}

//! A number or a `bool` as the bits that a node can hold for any of them.

use std::any::{Any, TypeId};

macro_rules! words {
    ($($kind:ty: |$value:ident| $to:expr, |$word:ident| $from:expr;)*) => {
        #[inline(always)]
        pub(super) fn is_word<T: 'static>() -> bool {
            $(TypeId::of::<T>() == TypeId::of::<$kind>())||*
        }

        #[inline(always)]
        pub(super) fn to_word<T: 'static>(value: &T) -> Option<u64> {
            $(if TypeId::of::<T>() == TypeId::of::<$kind>() {
                return (value as &dyn Any).downcast_ref().map(|&$value: &$kind| $to);
            })*
            None
        }

        #[inline(always)]
        pub(super) fn from_word<T: Clone + 'static>(word: u64) -> Option<T> {
            $(if TypeId::of::<T>() == TypeId::of::<$kind>() {
                let $word = word;
                let value: $kind = $from;
                return (&value as &dyn Any).downcast_ref().cloned();
            })*
            None
        }
    };
}

words! {
    bool: |it| it.into(), |word| word != 0;
    usize: |it| it as u64, |word| word as usize;
    i32: |it| it as u64, |word| word as i32;
    u32: |it| it.into(), |word| word as u32;
    i64: |it| it as u64, |word| word as i64;
    u64: |it| it, |word| word;
    f32: |it| it.to_bits().into(), |word| f32::from_bits(word as u32);
    f64: |it| it.to_bits(), |word| f64::from_bits(word);
}

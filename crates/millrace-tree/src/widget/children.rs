use super::{IntoWidget, Widget};

/// A list of children: a tuple of up to twelve widgets of any types, or an array, a `Vec` or a
/// mapped iterator of one type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of widgets",
    label = "children are wanted here",
    note = "pass a tuple of up to twelve widgets, an array, a `Vec`, or an iterator that ends in `map`",
    note = "one child is `(child,)`; any other iterator can be collected with `Vec::from_iter`"
)]
pub trait IntoChildren {
    /// Erases each child's type.
    #[track_caller]
    fn into_children(self) -> Vec<Widget>;
}

// A loop, because a closure would hide the caller's location.
#[track_caller]
fn collect(children: impl Iterator<Item: IntoWidget>) -> Vec<Widget> {
    let mut widgets = Vec::with_capacity(children.size_hint().0);
    for child in children {
        widgets.push(child.into_widget());
    }
    widgets
}

impl<W: IntoWidget> IntoChildren for Vec<W> {
    fn into_children(self) -> Vec<Widget> {
        collect(self.into_iter())
    }
}

impl<W: IntoWidget, const N: usize> IntoChildren for [W; N] {
    fn into_children(self) -> Vec<Widget> {
        collect(self.into_iter())
    }
}

impl IntoChildren for &[Widget] {
    fn into_children(self) -> Vec<Widget> {
        self.to_vec()
    }
}

impl<I: Iterator, W: IntoWidget, F: FnMut(I::Item) -> W> IntoChildren for std::iter::Map<I, F> {
    fn into_children(self) -> Vec<Widget> {
        collect(self)
    }
}

impl IntoChildren for () {
    fn into_children(self) -> Vec<Widget> {
        Vec::new()
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: IntoWidget, $($rest: IntoWidget),*> IntoChildren for ($first, $($rest),*) {
            #[allow(non_snake_case)]
            fn into_children(self) -> Vec<Widget> {
                let ($first, $($rest),*) = self;
                vec![$first.into_widget(), $($rest.into_widget()),*]
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

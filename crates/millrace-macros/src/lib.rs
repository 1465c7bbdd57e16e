//! Millrace's derive macros. Use them through the `millrace` crate.

mod observable;

use proc_macro::TokenStream;

/// Makes each field of a struct a source of its own, inside an `ObservableStruct`.
///
/// For a struct `Settings` it declares `SettingsFields`, which has a `Field` for each field, with
/// the same name and visibility. If you depend on `millrace-state` and not on `millrace`, add
/// `#[observable(crate = millrace_state)]`.
#[proc_macro_derive(Observable, attributes(observable))]
pub fn derive_observable(input: TokenStream) -> TokenStream {
    let expanded = observable::expand(&syn::parse_macro_input!(input));
    expanded
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

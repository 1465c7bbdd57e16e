//! `#[derive(Observable)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DeriveInput, Error, Fields, Path, parse_quote};

pub(crate) fn expand(input: &DeriveInput) -> syn::Result<TokenStream> {
    let DeriveInput { vis, ident, .. } = input;
    let fields = match &input.data {
        Data::Struct(data) if matches!(data.fields, Fields::Named(_)) => &data.fields,
        _ => {
            let message = "only a struct with named fields can derive Observable; \
                           for any other type use `Observable::new(value)`";
            return Err(Error::new_spanned(ident, message));
        }
    };
    let millrace = crate_path(input)?;
    let fields_ident = format_ident!("{ident}Fields");
    let fields_doc = format!("The fields of an observable `{ident}`, each a source of its own.");

    let mut generics = input.generics.clone();
    let (_, type_generics, _) = input.generics.split_for_impl();
    let whole = quote!(#ident #type_generics);
    if !generics.params.is_empty() {
        let bounded = fields.iter().map(|field| &field.ty).map(|ty| quote!(#ty));
        for ty in bounded.chain([whole.clone()]) {
            let bound = parse_quote!(#ty: #millrace::State + ::core::cmp::PartialEq);
            generics.make_where_clause().predicates.push(bound);
        }
    }
    let (impl_generics, _, where_clause) = generics.split_for_impl();

    let declarations = fields.iter().map(|field| {
        let syn::Field { vis, ident, ty, .. } = field;
        let docs = field
            .attrs
            .iter()
            .filter(|attr| attr.path().is_ident("doc"));
        quote!(#(#docs)* #vis #ident: #millrace::Field<#whole, #ty>)
    });
    let names = fields.iter().map(|field| &field.ident);
    Ok(quote! {
        #[doc = #fields_doc]
        #[allow(dead_code)]
        #vis struct #fields_ident #impl_generics #where_clause {
            #(#declarations,)*
        }

        impl #impl_generics #millrace::HasFields for #whole #where_clause {
            type Fields = #fields_ident #type_generics;

            fn fields(maker: &mut #millrace::FieldMaker<'_, Self>) -> Self::Fields {
                #fields_ident {
                    #(#names: maker.field(|whole| &whole.#names, |whole| &mut whole.#names),)*
                }
            }
        }
    })
}

fn crate_path(input: &DeriveInput) -> syn::Result<Path> {
    let mut path = parse_quote!(::millrace);
    for attr in input
        .attrs
        .iter()
        .filter(|attr| attr.path().is_ident("observable"))
    {
        attr.parse_nested_meta(|meta| {
            if !meta.path.is_ident("crate") {
                return Err(meta.error("the only option is `crate = path`"));
            }
            path = meta.value()?.parse()?;
            Ok(())
        })?;
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_without_named_fields_is_told_what_to_use() {
        for input in [
            parse_quote!(
                enum Mode {
                    On,
                }
            ),
            parse_quote!(
                struct Id(u8);
            ),
        ] {
            let message = expand(&input).unwrap_err().to_string();
            assert!(
                message.contains("use `Observable::new(value)`"),
                "{message}"
            );
        }
    }

    #[test]
    fn an_unknown_option_names_the_known_one() {
        let input = parse_quote!(
            #[observable(skip)]
            struct Form {
                name: String,
            }
        );
        let message = expand(&input).unwrap_err().to_string();
        assert_eq!(message, "the only option is `crate = path`");
    }
}

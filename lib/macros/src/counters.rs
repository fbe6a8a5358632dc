//! `counters!`

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitStr, Result, Token, Type, Visibility, parse_quote};

use crate::syntax::{after, kebab, list};

/// `field: Type = "name"`, of which the type and the name may be left out.
#[derive(Clone)]
pub struct Counter {
    attrs: Vec<Attribute>,
    field: Ident,
    ty: Type,
    name: String,
}

impl Parse for Counter {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attrs, field) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let ty = after::<Token![:], _>(input)?.unwrap_or_else(|| parse_quote!(u64));
        let name = after::<Token![=], LitStr>(input)?.map_or_else(|| kebab(&field), |name| name.value());
        Ok(Self { attrs, field, ty, name })
    }
}

pub struct Counters {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub counters: Vec<Counter>,
}

impl Parse for Counters {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attrs, vis) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![struct]>()?;
        Ok(Self { attrs, vis, name: input.parse()?, counters: list(input)? })
    }
}

impl Counters {
    pub fn expand(&self) -> TokenStream {
        let Self { attrs, vis, name, counters } = self;
        let declared = counters.iter().map(|Counter { attrs, field, ty, .. }| quote!(#(#attrs)* pub #field: #ty));
        let (fields, names): (Vec<_>, Vec<_>) = counters.iter().map(|counter| (&counter.field, &counter.name)).unzip();
        let lib = quote!(::quadmill_streaming);
        quote! {
            #(#attrs)*
            #[derive(Clone, Debug, Default, PartialEq)]
            #[allow(missing_docs)]
            #vis struct #name { #(#declared,)* }

            impl #lib::Counts for #name {
                fn add_to(&self, _: &str, _counters: &mut #lib::untyped::Counters) {
                    #(#lib::Counts::add_to(&self.#fields, #names, _counters);)*
                }

                fn read(_: &str, _counters: &#lib::untyped::Counters) -> Self {
                    Self { #(#fields: #lib::Counts::read(#names, _counters),)* }
                }
            }
        }
    }
}

//! The pieces of syntax that the macros share.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, Result, Token, Type};

/// Items, up to the end of the input.
pub fn many<T: Parse>(input: ParseStream<'_>) -> Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
}

/// Items in braces, with commas between them.
pub fn list<T: Parse>(input: ParseStream<'_>) -> Result<Vec<T>> {
    let content;
    syn::braced!(content in input);
    Ok(content.parse_terminated(T::parse, Token![,])?.into_iter().collect())
}

/// Reads what follows the token `M`, if that comes next.
pub fn after<M: Parse, T: Parse>(input: ParseStream<'_>) -> Result<Option<T>> {
    if input.fork().parse::<M>().is_err() {
        return Ok(None);
    }
    input.parse::<M>()?;
    input.parse().map(Some)
}

/// Removes the first of our own attributes among `names`, and gives its text, such as `sort(desc)`. Any other is left
/// to the compiler, which refuses what it does not know.
pub fn take_marker(attrs: &mut Vec<Attribute>, names: &[&str]) -> Option<String> {
    let text = |attr: &Attribute| attr.meta.to_token_stream().to_string().replace(' ', "");
    let at = attrs.iter().position(|attr| names.contains(&&*text(attr)))?;
    Some(text(&attrs.remove(at)))
}

/// `#[attribute] name: Type`
#[derive(Clone)]
pub struct Field {
    pub attrs: Vec<Attribute>,
    pub name: Ident,
    pub ty: Type,
}

impl Parse for Field {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attrs, name) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![:]>()?;
        Ok(Self { attrs, name, ty: input.parse()? })
    }
}

/// How a field is called outside the code.
pub fn kebab(name: &Ident) -> String {
    name.to_string().replace('_', "-")
}

/// A type with every lifetime `'static`, which is how a record type is named where no record is at hand.
pub fn lasting(ty: impl ToTokens) -> TokenStream {
    let (mut tokens, mut changed) = (ty.into_token_stream().into_iter(), TokenStream::new());
    while let Some(token) = tokens.next() {
        changed.extend(match token {
            TokenTree::Punct(mark) if mark.as_char() == '\'' => {
                tokens.next();
                quote!('static)
            }
            TokenTree::Group(group) => Group::new(group.delimiter(), lasting(group.stream())).into_token_stream(),
            other => other.into_token_stream(),
        });
    }
    changed
}

//! The macros that `quadmill-streaming` exports. Their syntax is described there.

mod counters;
mod jobs;
mod records;
mod syntax;

use proc_macro::TokenStream;
use syn::parse::Parser;

use crate::syntax::many;

/// Declares records.
#[proc_macro]
pub fn records(input: TokenStream) -> TokenStream {
    expand(input, |records| records.iter().map(records::Record::expand).collect())
}

/// Declares sets of counters.
#[proc_macro]
pub fn counters(input: TokenStream) -> TokenStream {
    expand(input, |sets| sets.iter().map(counters::Counters::expand).collect())
}

/// Declares the jobs of a stage.
#[proc_macro]
pub fn jobs(input: TokenStream) -> TokenStream {
    expand(input, jobs::expand)
}

fn expand<T: syn::parse::Parse>(input: TokenStream, expand: fn(&[T]) -> proc_macro2::TokenStream) -> TokenStream {
    many.parse(input).map_or_else(syn::Error::into_compile_error, |items| expand(&items)).into()
}

//! `jobs!`. Each declaration becomes a struct that a step fills in, and a module of what the job's tasks implement.

mod call;
mod declaration;
mod tasks;

use heck::ToSnakeCase;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::parse_quote;

pub use self::declaration::Job;
use crate::counters::Counters;

pub fn expand(jobs: &[Job]) -> TokenStream {
    let (mut items, mut mappers, mut reducers) = (Vec::new(), Vec::new(), Vec::new());
    for job in jobs {
        let (docs, module) = (&job.docs, format_ident!("{}", job.ty.to_string().to_snake_case(), span = job.ty.span()));
        let counters = job.counters.clone();
        let counters = Counters { attrs: Vec::new(), vis: parse_quote!(pub), name: parse_quote!(Counters), counters };
        let parts = [counters.expand(), call::expand(job), tasks::expand(job)];
        let ty = &job.ty;
        items.push(quote! {
            pub use #module::#ty;

            #(#docs)*
            #[allow(missing_docs, unused_imports, unused_qualifications, clippy::all)]
            pub mod #module {
                use ::quadmill_streaming as lib;
                use super::*;
                #(#parts)*
            }
        });
        mappers.extend(tasks::map_sides(job, &module));
        reducers.extend(tasks::reduce_side(job, &module));
    }
    // Exported macros share the root of their crate, so their names must differ from stage to stage.
    let first = jobs.first().map(|job| job.name.value().replace('-', "_")).unwrap_or_default();
    let (list_mappers, list_reducers) = (format_ident!("mappers_from_{first}"), format_ident!("reducers_from_{first}"));
    quote! {
        #(#items)*

        #[doc(hidden)]
        #[macro_export]
        macro_rules! #list_mappers { () => {
            /// The map side of each job of the stage.
            pub static JOBS: &[::quadmill_streaming::untyped::JobType] = &[#(#mappers),*];
        } }
        pub use #list_mappers as mappers;

        #[doc(hidden)]
        #[macro_export]
        macro_rules! #list_reducers { () => {
            /// The reduce side of each job of the stage that has one.
            pub static JOBS: &[::quadmill_streaming::untyped::ReduceSide] = &[#(#reducers),*];
        } }
        pub use #list_reducers as reducers;
    }
}

//! What a step sees of a job: the struct of its arguments, and that of its results.

use proc_macro2::TokenStream;
use quote::quote;

use super::declaration::{Job, Param, Table};
use crate::syntax::{Field, kebab, lasting};

fn dataset(Field { ty, .. }: &Field) -> TokenStream {
    let ty = lasting(ty);
    quote!(lib::Dataset<#ty>)
}

fn arguments(job: &Job) -> Vec<TokenStream> {
    let params =
        job.params.iter().map(|Param { field: Field { attrs, name, ty }, .. }| quote!(#(#attrs)* pub #name: #ty));
    let tables = job.tables.iter().chain(job.join.iter().map(|join| &join.table));
    let read = job.inputs.iter().map(|input| (&input.field, false));
    let read = read.chain(tables.map(|table| (&table.field, table.is_optional))).map(|(field, is_optional)| {
        let (Field { attrs, name, .. }, dataset) = (field, dataset(field));
        let ty = if is_optional { quote!(Option<&'d #dataset>) } else { quote!(&'d #dataset) };
        quote!(#(#attrs)* pub #name: #ty)
    });
    params.chain(read).chain(job.folders.iter().map(|name| quote!(pub #name: lib::Folder))).collect()
}

pub fn expand(job: &Job) -> TokenStream {
    let (Job { docs, ty, name, .. }, arguments) = (job, arguments(job));
    let life = (!job.inputs.is_empty() || !job.tables.is_empty()).then(|| quote!(<'d>));
    let reads = if job.inputs.is_empty() { quote!(UserFiles) } else { quote!(Datasets) };
    let params = job.params.iter().map(|Param { field: Field { name, .. }, .. }| {
        let key = name.to_string();
        quote!((#key, lib::params::value(&self.#name)))
    });
    let inputs = job.inputs.iter().map(|input| &input.field.name);
    let tables = job.tables.iter().map(|Table { field: Field { name, .. }, target, .. }| {
        let key = kebab(name);
        quote!(call.add_table::<#target, _>(#key, self.#name.into());)
    });
    let (folders, folder_names) = (&job.folders, job.folders.iter().map(kebab));
    let join = job.join.iter().map(|join| {
        let (table, entries) = (&join.table.field.name, join.entries_per_row);
        let (key, in_reducers, may_hold) = (kebab(table), job.name_in_reducers(join), !join.is_always_in_reducers);
        let value = lasting(&join.table.target);
        quote!(call.add_join::<#value, _>(#key, self.#table, #entries, #in_reducers, &|bytes| #may_hold && _fits(bytes));)
    });
    let shuffle = job.shuffle.as_ref().map_or(quote!(()), |shuffle| lasting(&shuffle.record));
    let (outputs, datasets): (Vec<_>, Vec<_>) =
        job.outputs.iter().map(|output| (&output.name, dataset(output))).unzip();
    let output_names = job.outputs.iter().map(|output| kebab(&output.name));
    quote! {
        #(#docs)*
        pub struct #ty #life { #(#arguments,)* }

        pub struct Done { #(pub #outputs: #datasets,)* pub counters: Counters }

        impl #life lib::Job for #ty #life {
            type Reads = lib::#reads;
            type Shuffle = #shuffle;
            type Done = Done;

            fn call(&self, _fits: &dyn Fn(u64) -> bool) -> lib::untyped::Call {
                #[allow(unused_mut)]
                let mut call = lib::untyped::Call::new(#name, vec![#(#params),*], vec![#(self.#inputs.erased()),*]);
                #(#tables)*
                #(call.add_folder(#folder_names, &self.#folders);)*
                #(#join)*
                call
            }

            fn done(_output: &dyn Fn(&str) -> lib::Dataset<()>, counters: &lib::untyped::Counters) -> Done {
                Done {
                    #(#outputs: lib::untyped::assume_type(_output(#output_names)),)*
                    counters: lib::Counts::read("", counters),
                }
            }
        }
    }
}

//! What the tasks of a job see of it: their traits, and the code that puts those behind the untyped ones of an engine.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Expr, ExprLit, Ident, Lit, Meta, parse_quote};

use super::declaration::{Input, Job, Join, Reading, Shuffle, Table};
use crate::syntax::{Field, kebab, lasting};

pub fn expand(job: &Job) -> TokenStream {
    let mut items = vec![setup(job), job_type(job), writers(&format_ident!("Out"), &job.outputs)];
    match (&job.shuffle, &job.join) {
        (Some(shuffle), _) => {
            let field = Field { attrs: Vec::new(), name: parse_quote!(shuffle), ty: shuffle.record.clone() };
            let out = format_ident!("MapOut");
            items.extend([writers(&out, &[field]), mapper(job, &out), reducer(shuffle)]);
        }
        (None, Some(table)) => items.push(join(job, table)),
        (None, None) => items.push(mapper(job, &format_ident!("Out"))),
    }
    items.into_iter().collect()
}

/// The entries of the job in the list of a stage's mappers, whose code is in the module of the job's name.
pub fn map_sides(job: &Job, module: &Ident) -> Vec<TokenStream> {
    let side = |function| quote!(jobs::#module::#function::<#module::Mapper>());
    match &job.join {
        Some(Join { is_always_in_reducers: true, .. }) => vec![side(quote!(in_reducers))],
        Some(_) => vec![side(quote!(in_memory)), side(quote!(in_reducers))],
        None if only_forwards(job) => vec![quote!(jobs::#module::JOB_TYPE)],
        None => vec![side(quote!(map_side))],
    }
}

/// Its entry in the list of a stage's reducers.
pub fn reduce_side(job: &Job, module: &Ident) -> Option<TokenStream> {
    let combiner = job.shuffle.as_ref()?.has_combiner.then(|| quote!(#module::Combiner));
    Some(quote!(jobs::#module::reduce_side::<#module::Reducer, #combiner>()))
}

fn only_forwards(job: &Job) -> bool {
    !job.inputs.is_empty() && job.inputs.iter().all(|input| input.reading == Reading::Forward)
}

fn setup(job: &Job) -> TokenStream {
    let (params, types): (Vec<_>, Vec<_>) = job.params.iter().map(|it| (&it.field.name, &it.field.ty)).unzip();
    let defaults = job.params.iter().map(|param| &param.default);
    let (tables, values): (Vec<_>, Vec<_>) = (job.tables.iter())
        .map(|Table { field: Field { name, ty, .. }, target, is_optional }| {
            let (key, row) = (kebab(name), lasting(ty));
            let (ty, table) = (quote!(lib::Table<#row, #target>), quote!(lib::Table::new(setup, #key)));
            match is_optional {
                true => (quote!(pub #name: Option<#ty>), quote!(#name: #table.if_given())),
                false => (quote!(pub #name: #ty), quote!(#name: #table)),
            }
        })
        .unzip();
    let (folders, folder_names) = (&job.folders, job.folders.iter().map(kebab));
    quote! {
        pub struct Setup { #(pub #params: #types,)* #(#tables,)* #(pub #folders: lib::SideFolder,)* pub scratch: lib::Scratch }

        impl Setup {
            fn of(setup: &lib::untyped::Setup) -> lib::Result<Self> {
                let _params = lib::params::Given::new(&setup.params, &[#(stringify!(#params)),*])?;
                Ok(Self {
                    #(#params: _params.get(stringify!(#params))?.unwrap_or_else(|| #defaults),)*
                    #(#values,)*
                    #(#folders: lib::SideFolder::new(setup, #folder_names),)*
                    scratch: setup.scratch(),
                })
            }
        }
    }
}

fn job_type(job: &Job) -> TokenStream {
    let lines = job.docs.iter().filter_map(|attr| match &attr.meta {
        Meta::NameValue(doc) => Some(&doc.value),
        _ => None,
    });
    let about: String = lines
        .map(
            |line| if let Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) = line { text.value() } else { String::new() },
        )
        .collect();
    let (name, about, shuffles) = (&job.name, about.trim(), job.shuffle.is_some());
    let inputs = job.inputs.iter().map(|input| kebab(&input.field.name));
    let tables = job.tables.iter().map(|table| kebab(&table.field.name));
    let tables = tables.chain(job.folders.iter().map(kebab));
    let outputs = job.outputs.iter().map(|output| kebab(&output.name));
    let forwarded = job.shuffle.as_ref().filter(|_| only_forwards(job)).map_or(quote!(()), |it| lasting(&it.record));
    quote! {
        pub const JOB_TYPE: lib::untyped::JobType = lib::untyped::JobType {
            name: #name,
            about: #about,
            inputs: &[#(#inputs),*],
            tables: &[#(#tables),*],
            outputs: &[#(#outputs),*],
            check_params: |setup| Setup::of(setup).map(drop),
            mapper: lib::untyped::forwarding::<#forwarded>,
            shuffles: #shuffles,
            reduce: None,
        };
    }
}

fn writers(name: &Ident, outputs: &[Field]) -> TokenStream {
    let (outputs, records): (Vec<_>, Vec<_>) = outputs.iter().map(|output| (&output.name, lasting(&output.ty))).unzip();
    quote! {
        pub struct #name<'o> { #(pub #outputs: lib::Writer<'o, #records>,)* pub counters: &'o mut Counters }

        impl<'o> #name<'o> {
            #[inline]
            fn new(_output: &'o mut lib::untyped::Output<'_>, counters: &'o mut Counters) -> Self {
                let [#(#outputs),*] = _output.writers();
                Self { #(#outputs: lib::untyped::assume_record(#outputs),)* counters }
            }
        }
    }
}

/// The method for each input, and the arms that call it with the lines of `block`.
fn input_methods(job: &Job, out: &TokenStream) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let each = job.inputs.iter().enumerate().map(|(index, Input { field: Field { attrs, name, ty }, reading })| {
        let records = quote!(lib::Records::<#ty>::new(origin.layout, block));
        let (argument, call) = match reading {
            Reading::Decoded => (quote!(#ty), quote!(#records.for_each(|record| self.0.#name(record, out)))),
            Reading::Encoded => {
                (quote!(lib::Encoded<'_, #ty>), quote!(#records.for_each_encoded(|record| self.0.#name(record, out))))
            }
            Reading::Block => (quote!(lib::Records<'_, #ty>), quote!(self.0.#name(#records, out))),
            Reading::Forward => {
                let call = quote!(#records.for_each_encoded(|record| out.shuffle.push_encoded(record)));
                return (quote!(), quote!(#index => #call,));
            }
        };
        (
            quote!(#(#attrs)* fn #name(&mut self, _: #argument, _: &mut #out) -> lib::Result<()>;),
            quote!(#index => #call,),
        )
    });
    each.unzip()
}

fn mapper(job: &Job, out: &Ident) -> TokenStream {
    let (methods, arms) = input_methods(job, &quote!(#out<'_>));
    let open = quote!(&mut #out::new(output, &mut self.1));
    let (mut map_block, mut on_files, mut file_methods) =
        (quote!(match origin.input { #(#arms)* _ => Ok(()) }), quote!(), quote!());
    if job.inputs.is_empty() {
        let (origin, file) = (quote!(lib::Origin<'_>), quote!(&lib::RawFile));
        let (whole, piece) = (quote!(lib::whole::WholeFile<'_>), quote!(lib::whole::Piece));
        let (cause, output) = (quote!(&::std::io::Error), quote!(&mut lib::untyped::Output<'_>));
        map_block = quote!(self.0.lines(origin, block, out));
        file_methods = quote! {
            fn lines(&mut self, _: #origin, _: &[u8], _: &mut #out<'_>) -> lib::Result<()>;

            fn whole(&mut self, whole: #whole, _: &mut #out<'_>) -> lib::Result<()> {
                Err(whole.file.not_lines())
            }

            fn piece(&mut self, file: #file, _: #piece, _: &mut #out<'_>) -> lib::Result<()> {
                Err(file.not_lines())
            }

            fn broke_off(&mut self, origin: #origin, _: &[u8], cause: #cause, _: &mut #out<'_>) -> lib::Result<()> {
                Err(origin.unreadable(cause))
            }
        };
        on_files = quote! {
            fn map_whole(&mut self, whole: #whole, output: #output) -> lib::Result<()> {
                self.0.whole(whole, #open)
            }

            fn map_piece(&mut self, file: #file, piece: #piece, output: #output) -> lib::Result<()> {
                self.0.piece(file, piece, #open)
            }

            fn broke_off(&mut self, origin: #origin, tail: &[u8], cause: #cause, output: #output) -> lib::Result<()> {
                self.0.broke_off(origin, tail, cause, #open)
            }
        };
    }
    quote! {
        pub trait Map: lib::FromSetup<Setup> + Clone + Send + Sync + 'static {
            #(#methods)*
            #file_methods

            fn finish(&mut self, _: &mut #out<'_>) -> lib::Result<()> {
                Ok(())
            }
        }

        #[derive(Clone)]
        struct Task<M>(M, Counters);

        impl<M: Map> lib::untyped::MapTask for Task<M> {
            fn map_block(&mut self, origin: lib::Origin<'_>, block: &[u8], output: &mut lib::untyped::Output<'_>) -> lib::Result<()> {
                let out = #open;
                #map_block
            }

            #on_files

            fn finish(&mut self, output: &mut lib::untyped::Output<'_>) -> lib::Result<()> {
                self.0.finish(#open).map(|()| output.add_counts(&self.1))
            }
        }

        pub const fn map_side<M: Map>() -> lib::untyped::JobType {
            lib::untyped::JobType {
                mapper: |setup| Ok(lib::untyped::clones_of(Task(M::from_setup(&Setup::of(setup)?)?, Counters::default()))),
                ..JOB_TYPE
            }
        }
    }
}

fn reducer(Shuffle { record, keys, has_combiner }: &Shuffle) -> TokenStream {
    let record = lasting(record);
    let (mut combine, mut bound, mut combiner) = (quote!(), quote!(), quote!(None));
    if *has_combiner {
        combine = quote! {
            pub trait Combine: lib::FromSetup<Setup> {
                fn combine(&mut self, _: &mut lib::Group<'_, #record>, _: &mut lib::Writer<'_, #record>) -> lib::Result<()>;
            }
        };
        bound = quote!(C: Combine);
        combiner = quote!(Some(|setup, lines, by, output| {
            let (mut combiner, mut counters) = (C::from_setup(&Setup::of(setup)?)?, Counters::default());
            let out = &mut MapOut::new(output, &mut counters).shuffle;
            lib::untyped::for_each_group(lines, by, |group| combiner.combine(group, out))
        }));
    }
    quote! {
        const KEYS: lib::Keys = <#record as lib::Keyed>::KEYS.#keys();
        const _: lib::Keys = KEYS;

        pub trait Reduce: lib::FromSetup<Setup> {
            fn reduce(&mut self, _: &mut lib::Group<'_, #record>, _: &mut Out<'_>) -> lib::Result<()>;
        }

        #combine

        pub const fn reduce_side<R: Reduce, #bound>() -> lib::untyped::ReduceSide {
            lib::untyped::ReduceSide {
                job: JOB_TYPE.name,
                keys: KEYS,
                combiner: #combiner,
                reducer: |setup, lines, by, output| {
                    let (mut reducer, mut counters) = (R::from_setup(&Setup::of(setup)?)?, Counters::default());
                    let out = &mut Out::new(output, &mut counters);
                    lib::untyped::for_each_group(lines, by, |group| reducer.reduce(group, out))?;
                    Ok(output.add_counts(&counters))
                },
            }
        }
    }
}

fn join(job: &Job, join @ Join { table: Table { field, target: value, .. }, probe, .. }: &Join) -> TokenStream {
    let (row, table, in_reducers) = (&field.ty, kebab(&field.name), job.name_in_reducers(join));
    let (row_type, value_type, probe_type) = (lasting(row), lasting(value), lasting(probe));
    let (methods, arms) = input_methods(job, &quote!(Probes<'_>));
    let inputs = job.inputs.iter().map(|input| kebab(&input.field.name));
    let tables = job.tables.iter().map(|table| kebab(&table.field.name));
    quote! {
        pub type Entries<'e> = lib::join::Entries<'e, #value_type>;
        pub type Probes<'p> = lib::join::Probes<'p, #probe_type, Counters>;

        pub trait Join: lib::FromSetup<Setup> + Clone + Send + Sync + 'static {
            fn entries(_: #row, _: &mut Entries<'_>) -> lib::Result<()>;
            #(#methods)*
            fn joined(_: #probe, _: Option<#value>, _: &mut Out<'_>) -> lib::Result<()>;
        }

        #[derive(Clone)]
        struct Task<J>(J);

        impl<J: Join> lib::join::JoinTask for Task<J> {
            const TABLE: &'static str = #table;
            type Row = #row_type;
            type Value = #value_type;
            type Probe = #probe_type;
            type Counters = Counters;

            fn new(setup: &lib::untyped::Setup) -> lib::Result<Self> {
                J::from_setup(&Setup::of(setup)?).map(Self)
            }

            #[inline]
            fn entries(row: <#row_type as lib::RecordType>::Of<'_>, entries: &mut Entries<'_>) -> lib::Result<()> {
                J::entries(row, entries)
            }

            fn probe(&mut self, origin: lib::Origin<'_>, block: &[u8], out: &mut Probes<'_>) -> lib::Result<()> {
                match origin.input { #(#arms)* _ => Ok(()) }
            }

            #[inline]
            fn joined(
                probe: <#probe_type as lib::RecordType>::Of<'_>,
                value: Option<<#value_type as lib::RecordType>::Of<'_>>,
                output: &mut lib::untyped::Output<'_>,
                counters: &mut Counters,
            ) -> lib::Result<()> {
                J::joined(probe, value, &mut Out::new(output, counters))
            }
        }

        pub const fn in_memory<J: Join>() -> lib::untyped::JobType {
            lib::join::in_memory::<Task<J>>(lib::untyped::JobType { tables: &[#table, #(#tables),*], ..JOB_TYPE })
        }

        pub const fn in_reducers<J: Join>() -> lib::untyped::JobType {
            lib::join::in_reducers::<Task<J>>(lib::untyped::JobType { name: #in_reducers, inputs: &[#table, #(#inputs),*], ..JOB_TYPE })
        }
    }
}

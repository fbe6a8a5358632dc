//! Reading the declaration of a job.

use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, Ident, LitInt, LitStr, Result, Token, Type, parse_quote};

use crate::counters::Counter;
use crate::syntax::{Field, after, list, take_marker};

/// `name: Type = default`, of which the default may be left out.
pub struct Param {
    pub field: Field,
    pub default: Expr,
}

impl Parse for Param {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let field = input.parse()?;
        Ok(Self { field, default: after::<Token![=], _>(input)?.unwrap_or_else(|| parse_quote!(Default::default())) })
    }
}

/// What a mapper's method gets of an input.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Decoded,
    Encoded,
    Block,
    /// There is no method: the lines go to the shuffle as they are.
    Forward,
}

pub struct Input {
    pub field: Field,
    pub reading: Reading,
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut field: Field = input.parse()?;
        let reading = match take_marker(&mut field.attrs, &["encoded", "block", "forward"]).as_deref() {
            Some("encoded") => Reading::Encoded,
            Some("block") => Reading::Block,
            Some(_) => Reading::Forward,
            None => Reading::Decoded,
        };
        Ok(Self { field, reading })
    }
}

/// `name: Row => Target`: what a table is loaded into, or the values that the table of a join gives.
pub struct Table {
    pub field: Field,
    pub target: Type,
    pub is_optional: bool,
}

impl Parse for Table {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut field: Field = input.parse()?;
        input.parse::<Token![=>]>()?;
        Ok(Self { is_optional: take_marker(&mut field.attrs, &["optional"]).is_some(), field, target: input.parse()? })
    }
}

pub struct Shuffle {
    pub record: Type,
    /// `shuffle`, `gather` or `gather_sorted`: the function of `Keys` that says how the records meet.
    pub keys: Ident,
    pub has_combiner: bool,
}

pub struct Join {
    pub table: Table,
    pub probe: Type,
    pub entries_per_row: u64,
    pub is_always_in_reducers: bool,
}

pub struct Job {
    pub docs: Vec<Attribute>,
    pub ty: Ident,
    pub name: LitStr,
    pub params: Vec<Param>,
    /// None if the job reads users' files.
    pub inputs: Vec<Input>,
    pub tables: Vec<Table>,
    pub folders: Vec<Ident>,
    pub shuffle: Option<Shuffle>,
    pub join: Option<Join>,
    pub outputs: Vec<Field>,
    pub counters: Vec<Counter>,
}

impl Parse for Job {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (docs, ty) = (input.call(Attribute::parse_outer)?, input.parse::<Ident>()?);
        input.parse::<Token![=]>()?;
        let (name, body) = (input.parse()?, input);
        let input;
        syn::braced!(input in body);
        let (params, inputs, tables, folders, outputs, counters) = Default::default();
        let mut job =
            Self { docs, ty, name, params, inputs, tables, folders, shuffle: None, join: None, outputs, counters };
        let (mut lookup, mut probe, mut entries_per_row, mut is_always_in_reducers) = (Vec::new(), None, 1, false);
        while !input.is_empty() {
            let (mut attrs, section) = (input.call(Attribute::parse_outer)?, input.parse::<Ident>()?);
            input.parse::<Token![:]>()?;
            match &*section.to_string() {
                "params" => job.params = list(&input)?,
                "inputs" => job.inputs = list(&input)?,
                "tables" => job.tables = list(&input)?,
                "folders" => job.folders = list(&input)?,
                "outputs" => job.outputs = list(&input)?,
                "counters" => job.counters = list(&input)?,
                "shuffle" | "gather" | "gather_sorted" => {
                    let has_combiner = take_marker(&mut attrs, &["combine"]).is_some();
                    job.shuffle = Some(Shuffle { record: input.parse()?, keys: section, has_combiner });
                }
                "join" => {
                    is_always_in_reducers = take_marker(&mut attrs, &["in_reducers"]).is_some();
                    lookup = list(&input)?;
                }
                "probe" => probe = Some(input.parse()?),
                "entries_per_row" => entries_per_row = input.parse::<LitInt>()?.base10_parse()?,
                _ => return Err(Error::new(section.span(), "a job has no such section")),
            }
            if let Some(attr) = attrs.first() {
                return Err(Error::new_spanned(attr, "this section has no such attribute"));
            }
            input.parse::<Option<Token![,]>>()?;
        }
        let wrong = |problem| Err(Error::new(job.ty.span(), problem));
        job.join = match (lookup.pop(), probe) {
            (None, None) => None,
            (Some(table), Some(probe)) if lookup.is_empty() && job.shuffle.is_none() => {
                Some(Join { table, probe, entries_per_row, is_always_in_reducers })
            }
            _ => return wrong("a join has one table, a probe, and no shuffle of its own"),
        };
        if job.docs.is_empty() {
            return wrong("a job needs a comment that says what it computes");
        }
        Ok(job)
    }
}

impl Job {
    /// The name under which a join runs in reducers.
    pub fn name_in_reducers(&self, join: &Join) -> String {
        self.name.value() + if join.is_always_in_reducers { "" } else { "-join" }
    }
}

//! `records!`. A struct is treated as an enum with one variant and no tag.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, Error, Generics, Ident, Result, Token, Visibility};

use crate::syntax::{Field, after, lasting, list, take_marker};

syn::custom_keyword!(by);

/// What a field is to the shuffle, in the order in which fields must come.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Role {
    Group,
    Sort { is_descending: bool },
    Value,
}

struct Variant {
    attrs: Vec<Attribute>,
    /// Absent in a struct.
    name: Option<Ident>,
    fields: Vec<(Role, Field)>,
}

impl Variant {
    fn new(attrs: Vec<Attribute>, name: Option<Ident>, fields: Vec<Field>) -> Self {
        let with_role = |mut field: Field| match take_marker(&mut field.attrs, &["group", "sort", "sort(desc)"]) {
            Some(marker) if marker == "group" => (Role::Group, field),
            Some(marker) => (Role::Sort { is_descending: marker != "sort" }, field),
            None => (Role::Value, field),
        };
        Self { attrs, name, fields: fields.into_iter().map(with_role).collect() }
    }

    fn fields_where(&self, wanted: fn(&Role) -> bool) -> impl Iterator<Item = &(Role, Field)> {
        self.fields.iter().filter(move |(role, _)| wanted(role))
    }

    /// How many columns these fields take. It compiles only if their types can be keys.
    fn columns(&self, wanted: fn(&Role) -> bool) -> TokenStream {
        let each = self.fields_where(wanted).map(|(_, field)| {
            let ty = lasting(&field.ty);
            quote_spanned!(field.ty.span()=> <#ty as ::quadmill_streaming::SortKey<'static>>::COLUMNS)
        });
        quote!((0usize #(+ #each)*))
    }

    fn key_columns(&self) -> TokenStream {
        let (fields, tag) = (self.columns(|role| *role != Role::Value), usize::from(self.name.is_some()));
        quote!((#fields + #tag))
    }

    fn declaration(&self, vis: &TokenStream) -> TokenStream {
        let fields = self.fields.iter().map(|(_, Field { attrs, name, ty })| quote!(#(#attrs)* #vis #name: #ty));
        quote!({ #(#fields,)* })
    }

    /// The pattern that takes a value apart, which is also the expression that puts it together.
    fn pattern(&self) -> TokenStream {
        let (variant, fields) = (self.name.iter(), self.fields.iter().map(|(_, field)| &field.name));
        quote!(Self #(::#variant)* { #(#fields),* })
    }

    /// The statements that write and read the fields of one kind, as text or in binary.
    fn codec(&self, is_binary: bool, wanted: fn(&Role) -> bool) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (lib, form) = (quote!(::quadmill_streaming), if is_binary { "_binary" } else { "" });
        let [write, read, write_key, read_key] = [("write", ""), ("read", ""), ("write", "_key"), ("read", "_key")]
            .map(|(a, b)| format_ident!("{a}{form}{b}"));
        let both = self.fields_where(wanted).map(|(role, Field { name, .. })| match role {
            Role::Value => {
                (quote!(#lib::Field::#write(#name, _line);), quote!(let #name = #lib::Field::#read(_fields)?;))
            }
            Role::Sort { is_descending: true } => (
                quote!(#lib::SortKey::#write_key(&#lib::Reversible::reversed(*#name), _line);),
                quote!(let #name = #lib::SortKey::#read_key(_fields).map(#lib::Reversible::reversed)?;),
            ),
            _ => (
                quote!(#lib::SortKey::#write_key(#name, _line);),
                quote!(let #name = #lib::SortKey::#read_key(_fields)?;),
            ),
        });
        both.unzip()
    }

    /// The arms that write this variant, and read it after its group and tag.
    fn arms(&self, tag: u8) -> (TokenStream, TokenStream) {
        let (pattern, (mut writes, _)) = (self.pattern(), self.codec(false, |role| *role == Role::Group));
        writes.extend(self.name.as_ref().map(|_| quote!(_line.push(#tag);)));
        let (write_sorted, read_sorted) = self.codec(false, |role| matches!(role, Role::Sort { .. }));
        let (mut write_values, read_values) = self.codec(false, |role| *role == Role::Value);
        // All variants have equally many key columns, so that no value is ever taken for a part of the key.
        let own = self.key_columns();
        let padding = quote!(::std::iter::repeat_n((), <Self as ::quadmill_streaming::Keyed>::KEYS.sort - #own));
        let mut skip = quote!();
        if let Some(first) = write_values.first_mut().filter(|_| self.name.is_some()) {
            *first = quote!(for _ in #padding { _line.push(b'\t'); } #first);
            skip = quote!(for _ in #padding { _fields.fixed(0)?; });
        }
        let mut writes = writes.into_iter().chain(write_sorted).chain(write_values);
        let first = writes.next();
        (
            quote!(#pattern => { #first #(_line.push(b'\t'); #writes)* }),
            quote!(#tag => { #(#read_sorted)* #skip #(#read_values)* Some(#pattern) }),
        )
    }

    /// The same arms in binary. Writing gives the lengths of the keys.
    fn binary_arms(&self, tag: u8) -> (TokenStream, TokenStream) {
        let (pattern, (write_group, _)) = (self.pattern(), self.codec(true, |role| *role == Role::Group));
        let write_tag = self.name.as_ref().map(|_| quote!(_line.push(#tag);));
        let (write_sorted, read_sorted) = self.codec(true, |role| matches!(role, Role::Sort { .. }));
        let (write_values, read_values) = self.codec(true, |role| *role == Role::Value);
        let write = quote! {
            #(#write_group)*
            let _group = _line.len() - _start;
            #write_tag
            #(#write_sorted)*
            let _keys = ::quadmill_streaming::rows::KeyLengths { group: _group, sort: _line.len() - _start };
            #(#write_values)*
            _keys
        };
        (quote!(#pattern => { #write }), quote!(#tag => { #(#read_sorted)* #(#read_values)* Some(#pattern) }))
    }
}

impl Parse for Variant {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        Ok(Self::new(input.call(Attribute::parse_outer)?, Some(input.parse()?), list(input)?))
    }
}

pub struct Record {
    attrs: Vec<Attribute>,
    vis: Visibility,
    name: Ident,
    generics: Generics,
    variants: Vec<Variant>,
}

impl Parse for Record {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (mut attrs, vis) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let is_enum = input.parse::<Option<Token![enum]>>()?.is_some();
        if !is_enum {
            input.parse::<Token![struct]>()?;
        }
        let (name, generics): (Ident, _) = (input.parse()?, input.parse()?);
        let shared = after::<by, Field>(input)?;
        let mut variants = if is_enum { list(input)? } else { vec![Variant::new(Vec::new(), None, list(input)?)] };
        let is_sorted = take_marker(&mut attrs, &["sort"]).is_some();
        for variant in &mut variants {
            if is_enum && variant.fields.iter().any(|(role, _)| *role == Role::Group) {
                return Err(Error::new(name.span(), "the variants of an enum share their group, which follows `by`"));
            }
            variant.fields.splice(..0, shared.iter().map(|field| (Role::Group, field.clone())));
            for (role, _) in variant.fields.iter_mut().filter(|(role, _)| is_sorted && *role == Role::Value) {
                *role = Role::Sort { is_descending: false };
            }
            if !variant.fields.is_sorted_by_key(|(role, _)| (*role != Role::Group, *role == Role::Value)) {
                return Err(Error::new(
                    name.span(),
                    "#[group] fields come first, then #[sort] fields, then the others",
                ));
            }
        }
        Ok(Self { attrs, vis, name, generics, variants })
    }
}

impl Record {
    fn declaration(&self) -> TokenStream {
        let Self { attrs, vis, name, generics, variants } = self;
        let (keyword, body) = if variants[0].name.is_none() {
            (format_ident!("struct"), variants[0].declaration(&quote!(pub)))
        } else {
            let each = variants.iter().map(|variant| {
                let (Variant { attrs, name, .. }, fields) = (variant, variant.declaration(&quote!()));
                quote!(#(#attrs)* #name #fields)
            });
            (format_ident!("enum"), quote!({ #(#each,)* }))
        };
        quote!(#(#attrs)* #[derive(Clone, Copy, Debug, PartialEq)] #[allow(missing_docs)] #vis #keyword #name #generics #body)
    }

    pub fn expand(&self) -> TokenStream {
        let (Self { name, generics, variants, .. }, lib) = (self, quote!(::quadmill_streaming));
        let (declaration, first, any) = (self.declaration(), &variants[0], generics.lifetimes().map(|_| quote!(<'_>)));
        let any = quote!(#name #(#any)*);

        let (writes, reads): (Vec<_>, Vec<_>) = variants.iter().zip(b'a'..).map(|(it, tag)| it.arms(tag)).unzip();
        let (binary_writes, binary_reads): (Vec<_>, Vec<_>) =
            variants.iter().zip(b'a'..).map(|(it, tag)| it.binary_arms(tag)).unzip();
        let [read_group, read_binary_group] = [false, true].map(|it| first.codec(it, |role| *role == Role::Group).1);
        let binary_tag = if first.name.is_some() { quote!(_fields.bytes::<1>()?[0]) } else { quote!(b'a') };
        let tag = if first.name.is_some() { quote!(_fields.fixed(1)?[0]) } else { quote!(b'a') };
        let (key_names, key_types): (Vec<_>, Vec<_>) =
            first.fields_where(|role| *role == Role::Group).map(|(_, field)| (&field.name, &field.ty)).unzip();
        let (partition, sort) = (first.columns(|role| *role == Role::Group), variants.iter().map(Variant::key_columns));

        let takes_rest = |(_, field): &(Role, Field)| {
            let ty = lasting(&field.ty);
            quote!(<#ty as #lib::Field<'static>>::TAKES_REST)
        };
        let split = || variants.iter().filter_map(|variant| variant.fields.split_last());
        let last = split().map(|(last, _)| takes_rest(last));
        let others = split().flat_map(|(_, others)| others).map(takes_rest);
        quote! {
            #declaration

            const _: () = assert!(!(false #(|| #others)*), "a field that takes the rest of the line must come last");

            impl<'a> #lib::Field<'a> for #name #generics {
                const TAKES_REST: bool = false #(|| #last)*;

                #[inline]
                fn write(&self, _line: &mut Vec<u8>) {
                    match self { #(#writes)* }
                }

                #[inline]
                fn read(_fields: &mut #lib::Fields<'a>) -> Option<Self> {
                    #(#read_group)*
                    match #tag { #(#reads)* _ => None }
                }

                #[inline]
                fn write_binary(&self, row: &mut Vec<u8>) {
                    #lib::Record::encode_binary(self, row);
                }

                #[inline]
                fn read_binary(_fields: &mut #lib::Fields<'a>) -> Option<Self> {
                    #(#read_binary_group)*
                    match #binary_tag { #(#binary_reads)* _ => None }
                }
            }

            impl<'a> #lib::Record<'a> for #name #generics {
                #[inline]
                fn encode(&self, line: &mut Vec<u8>) {
                    #lib::Field::write(self, line);
                }

                #[inline]
                fn decode(line: &'a [u8]) -> #lib::Result<Self> {
                    #lib::Fields::read_all(line, stringify!(#name))
                }

                #[inline]
                fn encode_binary(&self, _line: &mut Vec<u8>) -> #lib::rows::KeyLengths {
                    let _start = _line.len();
                    match self { #(#binary_writes)* }
                }

                #[inline]
                fn decode_binary(record: &'a [u8]) -> #lib::Result<Self> {
                    #lib::Fields::read_all_binary(record, stringify!(#name))
                }
            }

            impl #lib::RecordType for #any {
                type Of<'a> = #name #generics;
            }

            #[allow(unused_parens, clippy::unused_unit)]
            impl #lib::Keyed for #any {
                const KEYS: #lib::Keys = #lib::Keys::widest(#partition, &[#(#sort),*]);
                type Key<'a> = (#(#key_types),*);

                #[inline]
                fn read_group<'a>(_fields: &mut #lib::Fields<'a>) -> Option<Self::Key<'a>> {
                    #(#read_group)*
                    Some((#(#key_names),*))
                }

                #[inline]
                fn read_binary_group<'a>(_fields: &mut #lib::Fields<'a>) -> Option<Self::Key<'a>> {
                    #(#read_binary_group)*
                    Some((#(#key_names),*))
                }
            }
        }
    }
}

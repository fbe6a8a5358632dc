//! Pairs in RDF: statements such as owl:sameAs, and the cells of an alignment.

use std::collections::BTreeMap;
use std::sync::Arc;

use memchr::memmem;
use quadmill_streaming::lines;

use super::{Contents, Fault, Pair, Relation, relation, rows};
use crate::literal::Literal;
use crate::read::{BlankNodes, Document, Handler, Options, Reader, Rejection, Syntax};
use crate::{Quad, term};

/// Files have it with and without a `#` at its end.
const ALIGNMENT: &[u8] = b"http://knowledgeweb.semanticweb.org/heterogeneity/alignment";
/// A cell with a lower measure says that its relation probably does not hold.
const LEAST_MEASURE: f64 = 0.5;
const CELL_PROPERTIES: [&str; 4] = ["entity1", "entity2", "relation", "measure"];

/// What published alignments have that is no RDF/XML, with its mend. Parsers skip the attributes of `xml:`.
const MENDS: [(&str, &str); 2] = [(" cid=", " xml:cid="), ("<relation><</", "<relation>&lt;</")];

/// For each of the [`CELL_PROPERTIES`], its object and the line of that.
type Cell = [Option<(Vec<u8>, u64)>; 4];

#[derive(Default)]
struct Statements {
    line: u64,
    contents: Contents,
    cells: BTreeMap<Vec<u8>, Cell>,
    fault: Option<Fault>,
}

pub fn read(text: &[u8], syntax: Syntax) -> Result<Contents, Fault> {
    // Blank nodes are written as the datasets of a run have them.
    let options = Options { blank_nodes: BlankNodes::Global, ..Options::default() };
    let mut reader = Reader::new(&Arc::new(options), &Arc::new(Document { syntax, ..Document::default() }));
    let mut found = Statements::default();
    let reading = if syntax.is_line_based() {
        (1..).zip(lines::text(text)).try_for_each(|(number, line)| {
            found.line = number;
            reader.read_lines(line, number, &mut found)
        })
    } else if syntax == Syntax::RdfXml && memmem::find(text, ALIGNMENT).is_some() {
        reader.read_document(&mended(text), &mut found)
    } else {
        reader.read_document(text, &mut found)
    };
    let Statements { line, mut contents, cells, fault } = found;
    fault.map_or(reading.map_err(|cause| Fault::new(line.max(1), cause.to_string())), Err)?;
    if !cells.is_empty() {
        // The other statements describe the alignment.
        contents.passed_over = 0;
    }
    let mut cells = Vec::from_iter(cells.into_values());
    cells.sort_by_key(first_line);
    for cell in &cells {
        match pair_of(cell)? {
            Some(pair) => contents.pairs.push(pair),
            None => contents.passed_over += 1,
        }
    }
    contents.pairs.sort_by_key(|pair| pair.line);
    Ok(contents)
}

fn mended(text: &[u8]) -> Vec<u8> {
    MENDS.iter().fold(text.to_vec(), |text, (wrong, right)| {
        let (mut mended, mut done) = (Vec::with_capacity(text.len()), 0);
        for place in memmem::find_iter(&text, wrong) {
            mended.extend([&text[done..place], right.as_bytes()].concat());
            done = place + wrong.len();
        }
        mended.extend(&text[done..]);
        mended
    })
}

impl Statements {
    fn fail(&mut self, line: u64, cause: impl Into<String>) {
        self.fault.get_or_insert_with(|| Fault::new(line, cause));
    }
}

impl Handler for Statements {
    fn at_line(&mut self, line: u64) {
        self.line = line;
    }

    fn quad(&mut self, Quad { subject, predicate, object, .. }: Quad<'_>) -> quadmill_streaming::Result<()> {
        let (line, name) = (self.line, term::text(predicate).strip_prefix(ALIGNMENT));
        let name = name.map(|name| name.strip_prefix(b"#").unwrap_or(name));
        if let Some(place) = CELL_PROPERTIES.iter().position(|known| Some(known.as_bytes()) == name) {
            let earlier = self.cells.entry(subject.to_owned()).or_default()[place].replace((object.to_owned(), line));
            if earlier.is_some_and(|(earlier, _)| earlier != object) {
                self.fail(line, format!("the cell has more than one {}", CELL_PROPERTIES[place]));
            }
            return Ok(());
        }
        match Relation::of_property(&String::from_utf8_lossy(predicate)) {
            None | Some(Relation::Other) => self.contents.passed_over += 1,
            Some(_) if term::is_value(object) => {
                let kind = if term::is_triple(object) { "triple term" } else { "literal" };
                self.fail(line, format!("{} is a {kind}, and no IRI", String::from_utf8_lossy(object)));
            }
            Some(relation) => {
                self.contents.pairs.push(Pair { terms: [subject, object].map(Vec::from), relation, line })
            }
        }
        Ok(())
    }

    fn reject(&mut self, Rejection { line, reason, .. }: Rejection<'_>) -> quadmill_streaming::Result<()> {
        self.fail(line, reason.trim_end_matches("; the rest of the file is not read"));
        Ok(())
    }
}

fn first_line(cell: &Cell) -> u64 {
    cell.iter().flatten().map(|(_, line)| *line).min().unwrap_or_default()
}

/// The text of a literal or of an IRI.
fn text_of(object: &[u8]) -> String {
    match Literal::of(object) {
        Some(literal) => literal.text().trim().to_owned(),
        None => String::from_utf8_lossy(term::text(object)).into_owned(),
    }
}

/// Nothing for a cell about an expression, such as the union of two classes.
fn pair_of(cell: &Cell) -> Result<Option<Pair>, Fault> {
    let ([first, second, relation, measure], line) = (cell, first_line(cell));
    let entity = |entity: &Option<(Vec<u8>, u64)>, name: &str| match entity {
        None => Err(Fault::new(line, format!("the cell has no {name}"))),
        Some((entity, line)) if term::is_literal(entity) => rows::term(&text_of(entity), *line),
        Some((entity, _)) => Ok(entity.clone()),
    };
    let terms = [entity(first, "entity1")?, entity(second, "entity2")?];
    let mut relation = match relation {
        None => Relation::Same,
        Some((word, line)) => Relation::of_word(&text_of(word))
            .ok_or_else(|| Fault::new(*line, format!("{:?} is no known relation, such as =", text_of(word))))?,
    };
    if let Some((measure, line)) = measure {
        let number = relation::number(&text_of(measure));
        if number.ok_or_else(|| Fault::new(*line, format!("{:?} is no measure", text_of(measure))))? < LEAST_MEASURE
            && relation != Relation::Open
        {
            relation = Relation::Other;
        }
    }
    Ok(terms.iter().all(|entity| term::is_iri(entity)).then_some(Pair { terms, relation, line }))
}

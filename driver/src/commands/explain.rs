//! `quadmill explain`

mod chain;
mod derivation;
mod link;
mod pair;
mod triple;

use std::io::Write;

use anyhow::Result;
use quadmill_methods::statement::Statement;
use quadmill_rdf::Triple;

use crate::cli::ExplainArgs;
use crate::failure::{self, Usage};
use crate::results::Results;
use crate::{typed_term, wording};

pub fn explain(args: &ExplainArgs) -> Result<()> {
    let terms = args.terms.iter().map(|typed| typed_term::parse(typed)).collect::<Result<Vec<_>, _>>()?;
    let mut page = Page::default();
    let outcome = match &terms[..] {
        [subject, predicate, object] => {
            triple::explain(&Results::open(&args.dir)?, Triple::new(subject, predicate, object), &mut page)
        }
        [a, b] => pair::explain(&Results::open(&args.dir)?, [a, b], &mut page),
        _ => Err(Usage("explain takes two identifiers, or a subject, a predicate and an object".to_owned()).into()),
    };
    std::io::stdout().write_all(page.0.as_bytes()).map_err(failure::of_stdout)?;
    outcome
}

/// An explanation, as it is written.
#[derive(Default)]
struct Page(String);

impl Page {
    /// Starts a paragraph.
    fn heading(&mut self, text: impl ToString) {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self.line(0, text);
    }

    fn statement(&mut self, depth: usize, Statement { subject, predicate, object, source }: &Statement) {
        self.line(depth, format!("{subject} {predicate} {object}"));
        self.line(depth + 2, format!("stated by {source}"));
    }

    #[allow(clippy::needless_pass_by_value, reason = "callers mostly format in place")]
    fn line(&mut self, depth: usize, text: impl ToString) {
        self.0 += &format!("{}{}\n", "  ".repeat(depth), wording::printable(&text.to_string()));
    }
}

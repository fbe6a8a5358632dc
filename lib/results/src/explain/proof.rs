//! Writing a derivation down, with those of the triples that its joins need.

use std::cell::OnceCell;

use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_rdf::{Triple, vocab, xsd};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::{UNLIMITED, joins};
use quadmill_stages::schema::AxiomVerdict;

use super::Page;
use super::derivation::{Basis, Join, OwnedTriple, Proof, Reasoner};
use crate::results::Results;

const MOST_SOURCES: usize = 5;
const MOST_AXIOM_LINES: usize = 8;
const MOST_JOINS: usize = 20;

/// Writes the derivations of one page.
pub struct ProofWriter<'r> {
    results: &'r Results,
    /// With all axioms. Few derivations need it.
    whole: OnceCell<Reasoner<'r>>,
}

/// What one derivation has shown so far.
#[derive(Default)]
struct Shown {
    joins: usize,
    asserted: Vec<OwnedTriple>,
}

impl<'r> ProofWriter<'r> {
    pub fn new(results: &'r Results) -> Self {
        Self { results, whole: OnceCell::new() }
    }

    pub fn whole(&self) -> Result<&Reasoner<'r>> {
        if let Some(reasoner) = self.whole.get() {
            return Ok(reasoner);
        }
        let reasoner = Reasoner::new(self.results, false, None)?;
        Ok(self.whole.get_or_init(|| reasoner))
    }

    /// Gives the asserted triples that it has shown.
    pub fn write(&self, proof: &Proof<'_>, depth: usize, page: &mut Page) -> Result<Vec<OwnedTriple>> {
        let mut shown = Shown::default();
        self.proof(proof, depth, &mut shown, page)?;
        Ok(shown.asserted)
    }

    fn proof(&self, proof: &Proof<'_>, depth: usize, shown: &mut Shown, page: &mut Page) -> Result<()> {
        match &proof.basis {
            Basis::Asserted(sources) => {
                page.line(depth, proof.premise.triple());
                page.line(depth + 2, format!("asserted with rank {}, by", proof.premise_rank));
                for (source, rank) in sources.iter().take(MOST_SOURCES) {
                    page.line(depth + 3, format!("{source}, rank {rank}"));
                }
                if let Some(more @ 1..) = sources.len().checked_sub(MOST_SOURCES) {
                    page.line(depth + 3, format!("and {}", count(more as u64, "weaker source")));
                }
                shown.asserted.push(proof.premise.clone());
            }
            Basis::Enumerated(verdict) => {
                page.line(depth, proof.premise.triple());
                axiom(verdict, proof.premise_rank, depth + 2, page);
            }
            Basis::Joined(join) => self.join(proof, join, depth, shown, page)?,
        }
        for inference in &proof.inferences {
            page.line(depth, inference.result.triple());
            match inference.axiom {
                Some((verdict, rank)) => axiom(verdict, rank, depth + 2, page),
                None if inference.result.triple().predicate == vocab::OWL_SAME_AS => {
                    page.line(depth + 2, "follows by eq-sym: owl:sameAs holds both ways")
                }
                None => page.line(depth + 2, "follows since schema.org has each term under http and under https"),
            }
        }
        Ok(())
    }

    /// Of a partial result only the triples are shown, as further ones of its axiom.
    fn join(&self, proof: &Proof<'_>, join: &Join, depth: usize, shown: &mut Shown, page: &mut Page) -> Result<()> {
        let (head, mut depth) = (proof.premise.triple(), depth);
        let body = self.whole()?.body(head, join)?;
        if !joins::is_partial(&head) {
            page.line(depth, head);
            body.iter().for_each(|((verdict, rank), _)| axiom(verdict, *rank, depth + 2, page));
            if shown.joins == MOST_JOINS {
                page.line(depth + 2, "from further triples; explain this one to see them");
                return Ok(());
            }
            page.line(depth + 2, "from these triples:");
            (shown.joins, depth) = (shown.joins + 1, depth + 3);
        }
        let mut triples = body.iter().flat_map(|(_, triples)| triples);
        triples.try_for_each(|triple| self.strongest(triple.triple(), proof.premise_rank, depth, shown, page))
    }

    /// Writes a derivation of at least this rank.
    fn strongest(
        &self,
        triple: Triple<'_>,
        rank: Rank,
        depth: usize,
        shown: &mut Shown,
        page: &mut Page,
    ) -> Result<()> {
        if triple.predicate == vocab::RDF_TYPE && xsd::is_value_of(triple.subject, triple.object) {
            page.line(depth, triple);
            page.line(depth + 2, "holds by the datatype of the literal");
            return Ok(());
        }
        let near = Reasoner::new(self.results, false, Some(&[triple]))?;
        let mut found = near.derivations(&[triple])?.remove(0);
        if found.first().is_none_or(|strongest| strongest.rank < rank) {
            found = self.whole()?.derivations(&[triple])?.remove(0);
        }
        found.first().map_or(Ok(()), |strongest| self.proof(strongest, depth, shown, page))
    }
}

pub fn axiom(verdict: &AxiomVerdict, rank: Rank, depth: usize, page: &mut Page) {
    let (rule, source) = (verdict.rule.map_or("", |rule| rule.name()), &verdict.source);
    match &verdict.reason {
        Some(_) => page.line(depth, format!("would follow by {rule} and this axiom of {source}")),
        None if verdict.trusted || rank == UNLIMITED => {
            page.line(depth, format!("follows by {rule} and this axiom of the trusted {source}"))
        }
        None => page.line(depth, format!("follows by {rule} and this axiom of {source}, rank {rank}")),
    }
    verdict.axiom.lines().take(MOST_AXIOM_LINES).for_each(|line| page.line(depth + 1, line));
    if let Some(more @ 1..) = verdict.axiom.lines().count().checked_sub(MOST_AXIOM_LINES) {
        page.line(depth + 1, format!("and {}", count(more as u64, "more triple")));
    }
    verdict.reason.iter().for_each(|reason| page.line(depth, format!("refused: {reason}")));
}

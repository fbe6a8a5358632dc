//! Giving each triple the rank of its strongest derivation.

use std::sync::Arc;

use quadmill_rdf::{Triple, vocab};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::{self, Contender, Derivation, Fact, Focus, Memberships, Origin, Params, Plans, Rules};
use quadmill_streaming::old::{Channel, Group, Output, Record, Reducer, Result, Setup};

/// The best of a triple's derivations.
#[derive(Clone, Copy, Default)]
struct Strength {
    before_removals: Option<Rank>,
    after_removals: Option<Rank>,
    is_asserted: bool,
}

impl Strength {
    #[inline]
    fn add(&mut self, other: Self) {
        self.before_removals = self.before_removals.max(other.before_removals);
        self.after_removals = self.after_removals.max(other.after_removals);
        self.is_asserted |= other.is_asserted;
    }

    #[inline]
    fn of(rank: Rank, is_removed: bool, is_asserted: bool) -> Self {
        Self { before_removals: Some(rank), after_removals: (!is_removed).then_some(rank), is_asserted }
    }
}

/// Decides where a triple is written, if at all.
struct Writer {
    min_rank: Rank,
    /// The line of the last of the top k.
    cutoff: Option<Vec<u8>>,
    inferred: u64,
}

impl Writer {
    #[inline]
    fn write(&mut self, triple: Triple<'_>, strength: Strength, out: &mut Output<'_>) -> Result<()> {
        if !strength.is_asserted && !reason::says_something(&triple) {
            return Ok(());
        }
        let Triple { subject, predicate, object } = triple;
        let origin = if strength.is_asserted { Origin::Asserted } else { Origin::Inferred };
        let cutoff = self.cutoff.as_deref().map(Fact::decode).transpose()?;
        let fact = |rank: Option<Rank>| {
            let fact = Fact { subject, predicate, object, rank: rank.filter(|&rank| rank >= self.min_rank)?, origin };
            cutoff.is_none_or(|last| fact.place() <= last.place()).then_some(fact)
        };
        if let Some(fact) = fact(strength.after_removals) {
            self.inferred += u64::from(!strength.is_asserted);
            out.emit_to(reason::KEPT, &fact)
        } else if let Some(fact) = fact(strength.before_removals) {
            out.count(reason::ASSERTED_LOST, strength.is_asserted.into());
            out.emit_to(reason::LOST, &fact)
        } else {
            Ok(())
        }
    }
}

/// Writes the triples of one subject. Its classes are held, which the axioms bound; all else streams.
pub struct Strongest {
    rules: Arc<Rules>,
    plans: Plans,
    classes: Memberships<Strength>,
    writer: Writer,
    predicate: Vec<u8>,
    object: Vec<u8>,
}

impl Strongest {
    /// Ends the triple whose predicate and object are held.
    #[inline]
    fn close(&mut self, subject: &[u8], strength: Strength, out: &mut Output<'_>) -> Result<()> {
        match (self.predicate == vocab::RDF_TYPE).then(|| self.rules.term(&self.object)).flatten() {
            _ if strength.before_removals.is_none() => {}
            Some(class) => self.classes.entry(class).add(strength),
            None => self.writer.write(Triple::new(subject, &self.predicate, &self.object), strength, out)?,
        }
        Ok(())
    }
}

impl Reducer for Strongest {
    fn new(setup: &Setup) -> Result<Self> {
        let (rules, mut cutoff) = (Rules::of_job(setup)?, None);
        if let Some(side) = setup.sides.get(reason::CUTOFF) {
            side.for_each(|line| {
                cutoff = Some(line.to_owned());
                Ok(())
            })?;
        }
        let writer = Writer { min_rank: Rank::nearest(setup.params::<Params>()?.min_rank), cutoff, inferred: 0 };
        let (plans, classes) = (Plans::new(&rules, Focus::Inferences), Memberships::new(&rules));
        Ok(Self { rules, plans, classes, writer, predicate: Vec::new(), object: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (subject, mut strength) = (group.key(), Strength::default());
        self.classes.clear();
        while let Some(derivation) = group.next_record()? {
            match derivation {
                Derivation::Classes { start, end, rank, is_removed, .. } => {
                    for &(class, limit) in self.plans.from(start)?.classes(end) {
                        self.classes.entry(class).add(Strength::of(limit.min(Rank(rank)), is_removed, false));
                    }
                }
                Derivation::Triple { predicate, object, rank, is_removed, is_asserted, .. } => {
                    if object != self.object || predicate != self.predicate {
                        self.close(subject, std::mem::take(&mut strength), out)?;
                        predicate.clone_into(&mut self.predicate);
                        object.clone_into(&mut self.object);
                    }
                    strength.add(Strength::of(Rank(rank), is_removed, is_asserted));
                }
            }
        }
        self.close(subject, strength, out)?;
        for &(class, strength) in self.classes.held() {
            self.writer.write(Triple::new(subject, vocab::RDF_TYPE, self.rules.text(class)), strength, out)?;
        }
        out.count(reason::INFERRED, std::mem::take(&mut self.writer.inferred));
        Ok(())
    }
}

/// The datasets of [`Top`].
pub const TOP_OUTPUTS: &[&str] = &["closure", "cutoff"];

/// Keeps the first k lines, and writes the last of them apart. The parameter is k.
pub struct Top(u64);

impl Reducer for Top {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        for place in 1..=self.0 {
            let Some(Contender { fact, .. }) = group.next_record()? else { break };
            out.count(reason::INFERRED, (Fact::decode(fact.0)?.origin == Origin::Inferred).into());
            out.emit(&fact.0)?;
            if place == self.0 {
                out.emit_to(Channel(1), &fact.0)?;
            }
        }
        Ok(())
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];

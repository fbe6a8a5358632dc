//! Aligning each two vocabularies, and then all.

use quadmill_stages::components::Edge;
use quadmill_stages::concepts::clusters::{Clusters, Proposal};
use quadmill_stages::concepts::compare::{Side, compare};
use quadmill_stages::concepts::{ConceptLink, Kind, Meeting, Method, Params, Verdict, alignment, vocabulary};
use quadmill_stages::rank::Rank;
use quadmill_streaming::old::{Channel, Group, Id, Output, Reducer, Result, Setup, binary, json};

/// Count the accepted pairs, in the order of the relations.
pub const ACCEPTED: [&str; 3] = ["same", "narrower", "broader"];

/// A namespace with more properties is no class's own.
const MOST_OF_A_CLASS: u32 = 32;

/// Writes the verdicts on two vocabularies, and the equivalences among them as edges.
pub struct Align(Params);

/// Whether the namespaces differ only in a step that names a class, as `…/ontology/Person/` and `…/ontology/` do.
fn are_one_vocabulary(sides: &[Side; 2]) -> bool {
    let [a, b] = sides.each_ref().map(|side| {
        let namespace = side.concepts.first().map_or(&[][..], |first| vocabulary(first.iri.as_bytes()));
        let step = namespace.strip_suffix(b"/").and_then(|path| path.rsplit(|&byte| byte == b'/').next());
        let is_of_class =
            side.size <= MOST_OF_A_CLASS && side.concepts.iter().all(|concept| concept.kind != Kind::Class);
        let step = step.filter(|step| is_of_class && step.first().is_some_and(u8::is_ascii_uppercase));
        &namespace[..namespace.len() - step.map_or(0, |step| step.len() + 1)]
    });
    a == b
}

impl Reducer for Align {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut sides, mut joined): ([Side; 2], Vec<_>) = Default::default();
        while let Some(meeting) = group.next_record()? {
            match meeting {
                Meeting::Side { is_second, is_whole, size, .. } => {
                    sides[usize::from(is_second)].is_whole = is_whole;
                    sides[usize::from(is_second)].size = size;
                }
                Meeting::Concept { is_second, profile, forest, .. } => {
                    let forest = (!forest.is_empty()).then(|| binary::unpack(forest)).transpose()?;
                    sides[usize::from(is_second)].push(binary::unpack(profile)?, forest);
                }
                Meeting::Candidate { first, second, .. } => {
                    let places = sides[0].places.get(&first.bits()).zip(sides[1].places.get(&second.bits()));
                    joined.extend(places.map(|(&a, &b)| [a, b]));
                }
            }
        }
        if are_one_vocabulary(&sides) {
            return Ok(());
        }
        let Params { method, min_confidence, .. } = self.0;
        let with_subsumptions = method == Method::Auto && sides.iter().all(|side| side.is_whole);
        let scored = compare(&sides, joined, &self.0);
        for verdict in alignment::align(&sides, scored, with_subsumptions.then_some(min_confidence as f32)) {
            let [a, b] = [&verdict.a, &verdict.b].map(|iri| Id::of(iri.as_bytes()));
            out.emit(&Proposal { component: a, doubt: verdict.doubt(), verdict: &json::line(&verdict)? })?;
            verdict.is_edge(min_confidence).then(|| out.emit_to(Channel(1), &Edge { a, b })).transpose()?;
        }
        Ok(())
    }
}

/// Decides on the proposals of one component, and writes `concept-links` and `concept-evidence`.
pub struct Decide(Params);

impl Reducer for Decide {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut clusters = Clusters::default();
        while let Some(Proposal { verdict, .. }) = group.next_record()? {
            let mut verdict: Verdict = json::parse(verdict)?;
            clusters.decide(&mut verdict, self.0.min_confidence);
            if verdict.refusal.is_none() {
                let [a, b, relation] = [&*verdict.a, &*verdict.b, verdict.relation.sign()].map(str::as_bytes);
                out.emit(&ConceptLink { a, b, relation, confidence: Rank::nearest(verdict.confidence) })?;
                out.count(ACCEPTED[verdict.relation as usize], 1);
            }
            out.emit_json(Channel(1), &verdict)?;
        }
        Ok(())
    }
}

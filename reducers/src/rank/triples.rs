use quadmill_stages::rank::jobs::triples::{Out, Reduce};
use quadmill_stages::rank::{Rank, TripleRank, Vote};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, votes: &mut Group<Vote>, out: &mut Out) -> Result<()> {
        let (mut last_voter, mut sum) = (None, 0);
        while let Some(Vote { voter, rank, .. }) = votes.next_record()? {
            if last_voter.replace(voter) != Some(voter) {
                sum += rank.0;
            }
        }
        out.triple_ranks.push(&TripleRank { triple: votes.key()?, rank: Rank(sum) })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::rank::jobs::Triples;
    use quadmill_stages::rank::{Level, Voting};
    use quadmill_streaming::Dataset;

    use crate::testing::{parse, run, text};

    #[test]
    fn a_node_votes_once_however_often_it_states_a_triple() {
        let quads = &parse(
            "<a:s> <a:p> <a:o> <http://a.org/1> .
             <a:s> <a:p> <a:o> <http://a.org/2> .
             <a:s> <a:p> <a:o> <http://b.org/> .",
        );
        let ranks = &parse("<http://a.org/1>\t0.25\n<http://a.org/2>\t0.25\n<http://b.org/>\t0.125");
        let voting = Voting { level: Level::Domain, ..Voting::default() };
        let done = run(&Triples { voting, quads, ranked_quads: &Dataset::default(), ranks });
        assert_eq!(text(&done.triple_ranks), ["<a:s>\t<a:p>\t<a:o>\t0.375000000000"]);
    }
}

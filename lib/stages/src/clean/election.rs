//! Which of several values stays, after the fusion functions of Sieve (Mendes, Mühleisen and Bizer, 2012).
//!
//! The spellings of one value are a party. A voter backs the party of its value and those that say the same less
//! precisely, each once. So a year has the votes of all its days, and then gives way to the best of them, unless more
//! speaks for the year alone.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;
use quadmill_rdf::value::Reading;
use quadmill_streaming::Id;

use super::{Conflict, Value};
use crate::partition::Partition;
use crate::rank::Rank;
use crate::single_values::read;
use crate::string;

/// Weaker values cannot win, so that a subject with millions of them takes no more memory.
const MOST_NOMINEES: usize = 1000;
/// The same for their text.
const MOST_NOMINEE_BYTES: usize = 4 << 20;
/// The sources that a conflict lists for one value.
const MOST_SOURCES: usize = 100;

/// A source, or a domain if those are ranked.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Voter {
    pub id: Id,
    pub rank: Rank,
}

/// A sum of ranks, to which a voter whose ballots come in a row adds once.
#[derive(Clone, Copy, Default)]
struct Tally {
    sum: u64,
    last_voter: Option<Id>,
}

impl Tally {
    fn add(&mut self, voter: Voter) {
        if self.last_voter.replace(voter.id) != Some(voter.id) {
            self.sum += voter.rank.0;
        }
    }
}

/// The values that can win: those with the highest summed ranks of their own.
#[derive(Default)]
pub struct Nominees {
    strongest: BTreeSet<(Reverse<u64>, Vec<u8>)>,
    bytes: usize,
    is_truncated: bool,
    /// The value whose voters are being added up.
    current: Option<(Vec<u8>, Tally)>,
}

impl Nominees {
    /// Takes a voter for a value. They must come sorted by the value, and then by the voter.
    pub fn add(&mut self, value: &[u8], voter: Voter) {
        if self.current.as_ref().is_some_and(|(current, _)| current != value) {
            self.close_value();
        }
        self.current.get_or_insert_with(|| (value.to_owned(), Tally::default())).1.add(voter);
    }

    fn close_value(&mut self) {
        let Some((value, tally)) = self.current.take() else { return };
        self.bytes += value.len();
        self.strongest.insert((Reverse(tally.sum), value));
        while self.strongest.len() > if self.bytes > MOST_NOMINEE_BYTES { 1 } else { MOST_NOMINEES } {
            self.bytes -= self.strongest.pop_last().map_or(0, |(_, weakest)| weakest.len());
            self.is_truncated = true;
        }
    }

    /// The election between them, unless there is only one.
    pub fn election(mut self) -> Option<Election> {
        if self.strongest.is_empty() {
            return None;
        }
        self.close_value();
        Some(Election::new(self.strongest.into_iter().map(|(_, value)| value).collect(), self.is_truncated))
    }
}

struct Nominee {
    value: Vec<u8>,
    reading: Reading,
    /// The place of the nominee that stands for its party.
    party: usize,
    /// Of the voters for this very term.
    own: Tally,
    sources: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct Party {
    /// Of the voters for any of its spellings, or for a more precise value.
    support: Tally,
    /// Of the latter alone.
    more_precise: Tally,
}

/// The count of the ballots for one subject, property and language.
pub struct Election {
    nominees: Vec<Nominee>,
    places: HashMap<Id, usize>,
    parties: Vec<Party>,
    /// The party of each of the nominees' [`keys`].
    party_by_key: HashMap<Id, usize>,
    is_truncated: bool,
}

/// What the spellings of one value have in common, one or the other.
fn keys(reading: &Reading) -> impl Iterator<Item = Id> {
    reading.text.iter().map(|text| text_key(text)).chain([Id::of(&reading.canonical)])
}

fn text_key(text: &str) -> Id {
    Id::of(text.as_bytes()).salted(1)
}

impl Election {
    fn new(values: Vec<Vec<u8>>, is_truncated: bool) -> Self {
        let places = values.iter().map(|value| Id::of(value)).zip(0..).collect();
        let readings = Vec::from_iter(values.iter().map(|value| read(value)));
        let (mut partition, mut party_by_key) = (Partition::new(values.len()), HashMap::default());
        for (place, reading) in readings.iter().enumerate() {
            for key in keys(reading) {
                let first = *party_by_key.entry(key).or_insert(place);
                let [child, parent] = [place, first].map(|it| partition.root(it as u32));
                partition.attach(child, parent);
            }
        }
        let mut party_of = |place: usize| partition.root(place as u32) as usize;
        party_by_key.values_mut().for_each(|place| *place = party_of(*place));
        let nominee = |(place, (value, reading))| Nominee {
            value,
            reading,
            party: party_of(place),
            own: Tally::default(),
            sources: Vec::new(),
        };
        let nominees = Vec::from_iter(values.into_iter().zip(readings).enumerate().map(nominee));
        Self { parties: vec![Party::default(); nominees.len()], nominees, places, party_by_key, is_truncated }
    }

    /// Counts a vote. Those of one voter must come in a row.
    pub fn count(&mut self, value: &[u8], voter: Voter, source: &[u8]) {
        if let Some(&place) = self.places.get(&Id::of(value)) {
            let Nominee { own, sources, .. } = &mut self.nominees[place];
            own.add(voter);
            if sources.last().is_none_or(|last| last.as_bytes() != source) {
                self.is_truncated |= sources.len() == MOST_SOURCES;
                sources.extend((sources.len() < MOST_SOURCES).then(|| string(source)));
            }
        }
        let reading = read(value);
        let own = keys(&reading).find_map(|key| self.party_by_key.get(&key).copied());
        own.into_iter().for_each(|party| self.parties[party].support.add(voter));
        for party in Vec::from_iter(self.coarser_parties(&reading).filter(|&party| Some(party) != own)) {
            self.parties[party].support.add(voter);
            self.parties[party].more_precise.add(voter);
        }
    }

    fn coarser_parties(&self, reading: &Reading) -> impl Iterator<Item = usize> {
        reading.coarser.iter().filter_map(|text| self.party_by_key.get(&text_key(text)).copied())
    }

    /// The strongest spelling of the strongest party among those that `is_eligible` lets stand. Ties go to the smaller term.
    fn best(&self, is_eligible: impl Fn(&Nominee) -> bool) -> Option<&Nominee> {
        let eligible = self.nominees.iter().filter(|nominee| is_eligible(nominee));
        eligible.max_by_key(|it| (self.parties[it.party].support.sum, it.own.sum, Reverse(&it.value)))
    }

    /// The result, unless there was no nominee.
    pub fn outcome(&self) -> Option<Outcome<'_>> {
        let mut winner = self.best(|_| true)?;
        let (support, mut passed) = (Rank(self.parties[winner.party].support.sum), vec![winner.party]);
        let refines = |finer: &Nominee, party| self.coarser_parties(&finer.reading).any(|it| it == party);
        while let Some(finer) = self.best(|it| !passed.contains(&it.party) && refines(it, winner.party)) {
            let Party { support, more_precise } = self.parties[winner.party];
            if self.parties[finer.party].support.sum < support.sum - more_precise.sum {
                break;
            }
            winner = self.best(|it| it.party == finer.party)?;
            passed.push(winner.party);
        }
        Some(Outcome { election: self, winner, support })
    }
}

/// Who has won an [`Election`].
pub struct Outcome<'e> {
    election: &'e Election,
    winner: &'e Nominee,
    /// What the winner, or the less precise value whose place it took, was backed with.
    pub support: Rank,
}

/// What a value that does not stay is to the winner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// The same but for spelling or precision.
    Agrees,
    /// Another, with as much support.
    Tied,
    /// Another, with less.
    Weaker,
}

impl Outcome<'_> {
    /// The value that stays.
    pub fn winner(&self) -> &[u8] {
        &self.winner.value
    }

    /// How another value has fared.
    pub fn standing(&self, value: &[u8]) -> Standing {
        let (reading, Election { party_by_key, parties, .. }) = (read(value), self.election);
        let party = keys(&reading).find_map(|key| party_by_key.get(&key).copied());
        if party == Some(self.winner.party) || reading.agrees_with(&self.winner.reading) {
            Standing::Agrees
        } else if party.is_some_and(|party| parties[party].support.sum == parties[self.winner.party].support.sum) {
            Standing::Tied
        } else {
            Standing::Weaker
        }
    }

    /// Its line in `conflicts`.
    pub fn conflict(&self, subject: &[u8], predicate: &[u8]) -> Conflict {
        let listed = |it: &Nominee| Value {
            value: string(&it.value),
            rank: Rank(it.own.sum).number(),
            sources: it.sources.clone(),
        };
        let mut others = Vec::from_iter(self.election.nominees.iter().filter(|it| it.value != self.winner.value));
        others.sort_by_key(|it| (Reverse(it.own.sum), &it.value));
        let (agreeing, losers): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|it| self.standing(&it.value) == Standing::Agrees);
        Conflict {
            subject: string(subject),
            predicate: string(predicate),
            winner: listed(self.winner),
            support: self.support.number(),
            agreeing: agreeing.into_iter().map(listed).collect(),
            losers: losers.into_iter().map(listed).collect(),
            truncated: self.election.is_truncated,
        }
    }
}

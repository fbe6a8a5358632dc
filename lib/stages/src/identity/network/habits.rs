//! What is usual for a site, and between two, as counted over all components of the crawl.

use foldhash::HashMap;
use quadmill_streaming::{Id, records};

use super::survey::{NO_SITE, Survey};
use super::traits::Aspect;
use super::{Network, odds};

records! {
    /// How many cases there are, and in how many of them the unusual has happened.
    #[derive(Default)]
    pub struct Count { cases: u64, exceptions: u64 }

    /// What meets at the key of a habit.
    pub enum Tally by key: u64 {
        /// What some components add.
        Seen { count: Count },
        /// This one needs the sum.
        Wanted { component: Id },
    }
}

impl std::ops::AddAssign for Count {
    fn add_assign(&mut self, other: Self) {
        (self.cases, self.exceptions) = (self.cases + other.cases, self.exceptions + other.exceptions);
    }
}

/// What is counted.
#[derive(Clone, Copy)]
pub(super) enum Habit {
    /// The components with a name of this term's site. An exception has several.
    Names(u32),
    /// The fans from the collection of the first term to that of the second. An exception has several links.
    Fans(u32, u32),
    /// The links between the two collections of this link.
    Links(u32),
    /// The components with such a link whose ends can be compared in an aspect. In an exception some differ.
    Differences(u32, Aspect),
}

impl Habit {
    fn key(self, survey: &Survey<'_>) -> u64 {
        let collection = |term: u32| survey.collections[term as usize];
        let both = |link| {
            let [a, b] = survey.ends(link).map(collection);
            [a.min(b), a.max(b)]
        };
        let (kind, [a, b]) = match self {
            Self::Names(term) => (0, [survey.sites[term as usize], 0]),
            Self::Fans(from, to) => (1, [from, to].map(collection)),
            Self::Links(link) => (2, both(link)),
            Self::Differences(link, aspect) => (3 + aspect as u64, both(link)),
        };
        Id::of([kind, a, b].map(u64::to_le_bytes).as_flattened()).bits()
    }
}

/// The sums that a component has asked for.
#[derive(Default)]
pub struct Habits(HashMap<u64, Count>);

impl Habits {
    /// Whether a sum tells a component more than it takes for granted.
    pub fn is_news(sum: Count) -> bool {
        sum.cases > 1
    }

    /// Notes a sum.
    pub fn insert(&mut self, key: u64, sum: Count) {
        self.0.insert(key, sum);
    }

    /// It includes the component's own case, which is taken for an exception.
    pub(super) fn get(&self, survey: &Survey<'_>, habit: Habit) -> Count {
        let Count { cases, exceptions } = self.0.get(&habit.key(survey)).copied().unwrap_or_default();
        Count { cases: cases.max(1), exceptions: exceptions.max(1) }
    }

    /// The share of exceptions among the other cases, and one more that is an exception with the chance `prior`.
    pub(super) fn share(&self, survey: &Survey<'_>, habit: Habit, prior: f64) -> f64 {
        let Count { cases, exceptions } = self.get(survey, habit);
        ((exceptions - 1) as f64 + prior) / cases as f64
    }

    /// The share of things that have a second name on a term's site. With no other case that is no surprise.
    pub(super) fn second_names(&self, survey: &Survey<'_>, term: u32) -> f64 {
        self.share(survey, Habit::Names(term), 1.0).max(odds::RAREST_SECOND_NAME)
    }
}

impl Network {
    /// What the component adds to each habit, and whether it needs the sum.
    pub fn observe(&self) -> impl Iterator<Item = (u64, Count, bool)> + use<> {
        let (survey, mut seen) = (&Survey::new(self), HashMap::<u64, (Count, bool)>::default());
        let mut note = |habit: Habit, is_exception: bool| {
            let (count, is_wanted) = seen.entry(habit.key(survey)).or_default();
            *count = match habit {
                Habit::Names(_) => Count { cases: 1, exceptions: count.cases },
                Habit::Differences(..) => Count { cases: 1, exceptions: count.exceptions.max(is_exception.into()) },
                _ => Count { cases: count.cases + 1, exceptions: count.exceptions + u64::from(is_exception) },
            };
            *is_wanted |= self.is_in_doubt() && (is_exception || matches!(habit, Habit::Names(_) | Habit::Links(_)));
        };
        let named = survey.terms().filter(|&term| survey.sites[term as usize] != NO_SITE);
        named.for_each(|term| note(Habit::Names(term), false));
        survey.for_each_fan(|hub, fan| note(Habit::Fans(hub, fan[0].1), fan.len() > 1));
        for link in survey.links() {
            note(Habit::Links(link), false);
            let likeness = survey.likeness(link);
            for aspect in Aspect::ALL {
                likeness.differs(aspect).into_iter().for_each(|it| note(Habit::Differences(link, aspect), it));
            }
        }
        seen.into_iter().map(|(key, (count, is_wanted))| (key, count, is_wanted))
    }
}

use quadmill_stages::concepts::forest::{BackgroundFact, Category, MOST_PARENTS, SearchRow};
use quadmill_stages::concepts::jobs::articles::{Out, Reduce};
use quadmill_stages::concepts::search;
use quadmill_streaming::{Group, Id, Result};

#[derive(Default)]
pub struct Reducer;

/// Categories come in order, so a repeat follows its first.
fn add_once(spellings: &mut Vec<u8>, category: Id) {
    if !spellings.ends_with(&category.spelling()) && spellings.len() < MOST_PARENTS * Id::LEN {
        spellings.extend(category.spelling());
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<BackgroundFact>, out: &mut Out) -> Result<()> {
        let (mut subjects, mut parents, mut last_title) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(fact) = facts.next_record()? {
            match fact {
                BackgroundFact::Subject { category, .. } => add_once(&mut subjects, category),
                BackgroundFact::Broader { category, .. } => add_once(&mut parents, category),
                BackgroundFact::Title { words, .. } if subjects.is_empty() || words == last_title => {}
                BackgroundFact::Title { node: article, words, is_qualified } => {
                    words.clone_into(&mut last_title);
                    for (key, other_words) in search::keys_of_title(words) {
                        let categories = &subjects;
                        out.articles.push(&SearchRow::Article {
                            key,
                            other_words,
                            is_qualified,
                            article,
                            categories,
                        })?;
                    }
                }
            }
        }
        out.counters.pages += u64::from(!last_title.is_empty());
        if parents.is_empty() { Ok(()) } else { out.categories.push(&Category { id: facts.key()?, parents: &parents }) }
    }
}

use quadmill_stages::concepts::forest::{BackgroundFact, Category, MOST_PARENTS, SearchRow};
use quadmill_stages::concepts::jobs::articles::{Out, Reduce};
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
        let (mut subjects, mut parents, mut last_label) = (Vec::new(), Vec::new(), None);
        while let Some(fact) = facts.next_record()? {
            match fact {
                BackgroundFact::Subject { category, .. } => add_once(&mut subjects, category),
                BackgroundFact::Broader { category, .. } => add_once(&mut parents, category),
                BackgroundFact::Label { node: article, key, is_qualified } => {
                    if !subjects.is_empty() && last_label.replace(key) != Some(key) {
                        out.articles.push(&SearchRow::Article { key, is_qualified, article, categories: &subjects })?;
                    }
                }
            }
        }
        if parents.is_empty() { Ok(()) } else { out.categories.push(&Category { id: facts.key()?, parents: &parents }) }
    }
}

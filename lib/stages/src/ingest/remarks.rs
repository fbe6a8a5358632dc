//! What the summary says of single files. However many there are, only the first few of each kind are kept.

use quadmill_rdf::read::{Document, Note, Rejection, Unreadable};
use quadmill_streaming::{Notes, counters};

/// How many remarks of one kind are kept.
const MOST_LISTED: usize = 10;
/// How many keys stand for all that are not mapped.
const MOST_KEYS: usize = 3;

counters! {
    /// Sentences, in order. They travel with what a task says of its files, since a job's counters cannot hold them.
    pub struct Remarks {
        lost: Notes, unsupported: Notes, skipped: Notes, mislabelled: Notes, missing_contexts: Notes, unmapped: Notes,
        causes: Notes,
    }
}

/// Adds a sentence, if it is among the first in order.
fn keep(Notes(kept): &mut Notes, sentence: String, most: usize) {
    if let Err(at) = kept.binary_search(&sentence) {
        kept.insert(at, sentence);
        kept.truncate(most);
    }
}

/// The first sentences of all that several tasks have kept.
pub fn listed(Notes(sentences): &Notes) -> &[String] {
    &sentences[..sentences.len().min(MOST_LISTED)]
}

/// The sentence for a file whose content is not in the syntax that its name promises.
pub fn mislabelled(path: &str, found: &str, promised: &str) -> String {
    format!("{path} is read as {found}, though its name says {promised}")
}

impl Remarks {
    /// Takes a note on a file.
    pub fn note(&mut self, document: &Document, note: &Note) {
        let path = &document.path;
        let (kept, sentence) = match note {
            Note::MissingContext(url) => (&mut self.missing_contexts, format!("{url:.300}")),
            Note::UnmappedKey(key) => return keep(&mut self.unmapped, format!("{key:.40?}"), MOST_KEYS),
            // An archive of the web has too many odd responses to name them.
            _ if document.url.is_some() => return,
            Note::Skipped(reason @ Unreadable::Unsupported(_)) => (&mut self.unsupported, format!("{path}: {reason}")),
            Note::Skipped(reason) => (&mut self.skipped, format!("{path}: {reason}")),
            Note::Mislabelled(promised) => {
                (&mut self.mislabelled, mislabelled(path, document.syntax.name(), promised.name()))
            }
            Note::Lost { line, reason, percent } => {
                let loss = match percent {
                    Some(100) => "nothing of it is read".to_owned(),
                    Some(percent) => format!("the last {percent}% of it is not read"),
                    None => "whatever followed is missing".to_owned(),
                };
                let place = if document.syntax.is_archive() { String::new() } else { format!("line {line}: ") };
                (&mut self.lost, format!("{path}: {loss} ({place}{reason})"))
            }
            _ => return,
        };
        keep(kept, sentence, MOST_LISTED);
    }

    /// Takes a reject as a cause of there being no statement. It counts before any other.
    pub fn blame_reject(&mut self, Rejection { document, line, reason, .. }: Rejection<'_>) {
        let order = format!("0 {} {} {line:020}", document.name, document.url.as_deref().unwrap_or_default());
        keep(&mut self.causes, format!("{order}\0{}: {reason}", document.place(line)), 1);
    }

    /// Takes a document that is empty or is not read as such a cause.
    pub fn blame(&mut self, document: &Document, reason: &str) {
        let of_url = document.url.as_ref().map(|url| format!(", {url}")).unwrap_or_default();
        keep(&mut self.causes, format!("1 {}{of_url}\0{}{of_url}: {reason}", document.name, document.path), 1);
    }

    /// The file, the place and the reason of the first cause.
    pub fn first_cause(&self) -> Option<&str> {
        Some(self.causes.0.first()?.split_once('\0')?.1)
    }

    /// Some of the keys that no context maps.
    pub fn unmapped_keys(&self) -> &[String] {
        &self.unmapped.0[..self.unmapped.0.len().min(MOST_KEYS)]
    }
}

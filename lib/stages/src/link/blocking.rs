//! The keys under which entities with like values meet.

use itertools::Itertools;
use quadmill_streaming::Id;

use super::text::Text;
use super::values::{AttributeValue, Form, rounded};

/// A key that more entities have makes no candidates.
pub const LARGEST_BLOCK: usize = 64;
/// The importance of the keys of a short value.
pub const FULL_IMPORTANCE: u32 = 9;
/// A text of more words is a description. Each of its words says less of the entity.
pub const MOST_WORDS_OF_A_TITLE: usize = 14;
/// A text of more words is found by whole words alone, since some of them will have no typo.
pub const MOST_WORDS_OF_A_NAME: usize = 6;
/// The letters of a word's start and end, one of which outlasts a typo.
const AFFIX: usize = 4;

/// Something by which an entity is found.
pub struct BlockingKey {
    /// What those who share it meet at.
    pub key: Id,
    /// From 1 to [`FULL_IMPORTANCE`].
    pub importance: u32,
    /// Whether the entity wants to know its frequency.
    pub is_counted: bool,
    /// Whether it is all of a name that is so long that two different things seldom have it.
    pub is_long_name: bool,
}

impl BlockingKey {
    /// That of a word, or of words with nothing between them.
    pub fn of_word(word: &str) -> Self {
        Self::new(Id::of(word.as_bytes()), true)
    }

    fn new(key: Id, is_counted: bool) -> Self {
        Self { key, importance: FULL_IMPORTANCE, is_counted, is_long_name: false }
    }
}

/// Adds the keys of a value.
pub fn add_keys(value: &AttributeValue, keys: &mut Vec<BlockingKey>) {
    let (start, words) = (keys.len(), Vec::from_iter(value.text().into_iter().flat_map(Text::words)));
    keys.push(BlockingKey { is_long_name: value.is_name && words.len() >= 4, ..BlockingKey::new(value.key(), true) });
    match &value.form {
        Form::Measure(numbers) => keys.push(BlockingKey::new(rounded(numbers, 3), false)),
        Form::Text(text) => {
            keys.extend(words.iter().map(|word| BlockingKey::of_word(word)));
            keys.extend(text.codes().filter(|(_, is_joined)| *is_joined).map(|(code, _)| BlockingKey::of_word(&code)));
            variants(text, &words, |key| keys.push(BlockingKey::new(key, false)));
        }
        Form::Resource(_) => {}
    }
    let importance = (FULL_IMPORTANCE * MOST_WORDS_OF_A_TITLE as u32 / words.len().max(1) as u32).min(FULL_IMPORTANCE);
    keys[start..].iter_mut().for_each(|key| key.importance = importance);
}

/// The keys by which a text is found in spite of a typo or a missing space, or although all its words are common.
fn variants(text: &Text, words: &[&str], mut add: impl FnMut(Id)) {
    if words.len() > 3 * MOST_WORDS_OF_A_TITLE / 2 {
        return;
    }
    let (letters, mut start) = (text.letters().into_bytes(), 0);
    for (a, b) in words.iter().tuple_windows() {
        add(Id::of(&letters[start..start + a.len() + b.len()]));
        start += a.len();
    }
    for (code, _) in text.codes().filter(|(code, _)| code.len() > AFFIX + 1) {
        add_affixes(&code, [AFFIX + 1; 2], &mut add);
    }
    if words.len() > MOST_WORDS_OF_A_NAME {
        return;
    }
    add(Id::of(&letters));
    // One typo leaves one of these, even in a code whose start and end are common.
    if letters.len() <= 12
        && let Some((start, end)) = letters.first_chunk::<6>().zip(letters.last_chunk::<6>())
    {
        add(Id::of(start).salted(4));
        add(Id::of(end).salted(5));
        add(Id::of(&[&start[..3], &end[3..]].concat()).salted(6));
    }
    for word in words {
        add_affixes(word, [AFFIX, (word.chars().count() / 2).clamp(AFFIX, AFFIX + 1)], &mut add);
    }
}

fn add_affixes(word: &str, [start, end]: [usize; 2], mut add: impl FnMut(Id)) {
    let bounds = || word.char_indices().map(|(place, _)| place);
    if let Some((start, end)) = bounds().nth(start).zip(bounds().nth_back(end - 1)) {
        add(Id::of(&word.as_bytes()[..start]).salted(2));
        add(Id::of(&word.as_bytes()[end..]).salted(3));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_value_share_a_key_and_other_values_do_not() {
        let meet = |texts: [&str; 2]| {
            let [a, b] = texts.map(|text| {
                let mut keys = Vec::new();
                AttributeValue::of(0, format!("\"{text}\"").as_bytes(), true).for_each(|it| add_keys(&it, &mut keys));
                keys
            });
            a.iter().any(|own| b.iter().any(|other| own.key == other.key))
        };
        let spellings =
            [["KX-TG43", "kxtg43"], ["Wind Mill", "Windmill"], ["Ravenscroft", "Ravesncroft"], ["北京", "Beijing"]];
        assert!(spellings.into_iter().all(meet) && meet(["51.451", "51.47"]));
        assert!(!meet(["Alder Mill", "Heath Barn"]) && !meet(["2002", "2003"]));
    }
}

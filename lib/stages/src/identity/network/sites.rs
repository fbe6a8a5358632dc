//! Who has minted a term, and who has stated a link.

use quadmill_rdf::{domain, term};
use quadmill_streaming::Id;
use smallvec::SmallVec;

use super::odds::{self, Odds};

/// The host of an IRI, or its namespace if it has none. A blank node has no site.
pub fn site(term: &[u8]) -> Option<&[u8]> {
    let text = term::is_iri(term).then(|| term::text(term))?;
    domain::host(text).or_else(|| Some(&text[..text.iter().rposition(|byte| b"/#:".contains(byte))?]))
}

/// The site with the first folder of the path, since one host may serve many datasets. A folder with a digit is taken
/// for a part of the name.
pub fn collection(term: &[u8]) -> Option<&[u8]> {
    let site = site(term)?;
    let rest = &term[site.as_ptr().addr() - term.as_ptr().addr()..term.len() - 1];
    let path = rest[site.len()..].split(|byte| b"#?".contains(byte)).next().unwrap_or_default();
    let mut segments = path.split(|&byte| byte == b'/');
    match (segments.next(), segments.next(), segments.next()) {
        (Some(port), Some(folder), Some([_, ..])) if !folder.iter().any(u8::is_ascii_digit) => {
            Some(&rest[..site.len() + port.len() + 1 + folder.len()])
        }
        _ => Some(site),
    }
}

/// What stands for a site or a collection.
pub fn key(name: &[u8]) -> u64 {
    if name.iter().any(u8::is_ascii_uppercase) { Id::of(&name.to_ascii_lowercase()) } else { Id::of(name) }.bits()
}

/// Who states a link.
#[derive(Clone, Copy, Debug, Default)]
pub struct Testimony {
    /// For each direction, whether anyone states it.
    directions: [bool; 2],
    /// For each direction, whether the domain of its subject does.
    by_subject: [bool; 2],
    by_object: bool,
    sites: u8,
}

impl Testimony {
    /// In how many directions it is stated.
    pub fn weight(self) -> u32 {
        self.directions.into_iter().map(u32::from).sum()
    }

    pub(super) fn is_only_back(self) -> bool {
        !self.directions[0]
    }

    /// Whether the owner of each end states it.
    pub(super) fn is_mutual(self) -> bool {
        self.by_subject == [true; 2]
    }

    /// Whether the owner of the first or the second end states it of that end. The first is the subject of some statement.
    pub(super) fn is_own_word_of(self, end: usize) -> bool {
        self.by_subject[end ^ usize::from(self.is_only_back())]
    }

    /// Whether the owner of either end states it.
    pub(super) fn is_owners(self) -> bool {
        self.by_object || self.by_subject.contains(&true)
    }

    pub(super) fn odds(self) -> Odds {
        let witnesses = self.weight().max(self.sites.into());
        odds::LINK
            + Odds::from(self.is_owners()) * odds::OWNER
            + Odds::from(witnesses.saturating_sub(1)) * odds::WITNESS
    }
}

/// Gathers the testimony on one link after another.
#[derive(Default)]
pub struct Hearing {
    testimony: Testimony,
    sites: SmallVec<[u64; odds::MOST_WITNESSES]>,
    scratch: [Vec<u8>; 2],
}

impl Hearing {
    /// A source states the link: from its second end to its first if `is_back`.
    pub fn add(&mut self, ends: [&[u8]; 2], is_back: bool, source: &[u8]) {
        let (direction, [of_source, of_term]) = (usize::from(is_back), &mut self.scratch);
        let publisher = domain::of(source, of_source);
        let mut owns = |term| domain::of(term, of_term) == publisher;
        self.testimony.directions[direction] = true;
        self.testimony.by_subject[direction] |= owns(ends[direction]);
        self.testimony.by_object |= owns(ends[1 - direction]);
        let site = key(domain::host(term::text(source)).unwrap_or_default());
        if self.sites.len() < odds::MOST_WITNESSES && !self.sites.contains(&site) {
            self.sites.push(site);
        }
    }

    /// Ends the link.
    pub fn close(&mut self) -> Testimony {
        Testimony { sites: self.sites.drain(..).len() as u8, ..std::mem::take(&mut self.testimony) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_is_a_site_with_its_first_folder() {
        for (term, expected) in [
            ("<http://a.example/drugs/resource/1>", Some(["a.example", "a.example/drugs"])),
            ("<https://me@a.example:81/id/x#y>", Some(["a.example", "a.example:81/id"])),
            ("<http://a.example/5557/about>", Some(["a.example"; 2])),
            ("<http://a.example/mill/#a/b>", Some(["a.example"; 2])),
            ("<http://a.example>", Some(["a.example"; 2])),
            ("<urn:isbn:123>", Some(["urn:isbn"; 2])),
            ("<:a>", Some([""; 2])),
            ("_:b", None),
        ] {
            let found = site(term.as_bytes()).zip(collection(term.as_bytes()));
            assert_eq!(found.map(<[_; 2]>::from), expected.map(|names| names.map(str::as_bytes)), "{term}");
        }
    }

    #[test]
    fn owners_and_further_sites_strengthen_a_link_and_repeats_do_not() {
        let heard = |statements: &[(bool, &str)]| {
            let mut hearing = Hearing::default();
            for (is_back, host) in statements {
                let source = format!("<http://{host}/doc>");
                hearing.add([b"<http://a.org/1>", b"<http://b.org/1>"], *is_back, source.as_bytes());
            }
            let testimony = hearing.close();
            (testimony.odds() - odds::LINK, testimony.is_mutual())
        };
        assert_eq!(heard(&[(false, "c.org"), (false, "c.org")]), (0, false));
        assert_eq!(heard(&[(false, "dumps.b.org")]), (odds::OWNER, false));
        assert_eq!(heard(&[(false, "c.org"), (false, "d.org")]), (odds::WITNESS, false));
        assert_eq!(heard(&[(false, "a.org"), (true, "a.org")]), (odds::OWNER + odds::WITNESS, false));
        assert_eq!(heard(&[(false, "a.org"), (true, "b.org")]), (odds::OWNER + odds::WITNESS, true));
    }
}

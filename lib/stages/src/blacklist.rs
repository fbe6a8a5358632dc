//! The sources that the user does not believe.

use std::collections::BTreeSet;

use quadmill_rdf::{domain, term};
use serde::{Deserialize, Serialize};

/// Sources, as IRIs with or without brackets, and domains, which cover the hosts under them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<String>")]
pub struct Blacklist(BTreeSet<String>);

impl From<Vec<String>> for Blacklist {
    fn from(entries: Vec<String>) -> Self {
        let normal = |entry: &String| match entry.trim().trim_start_matches('<').trim_end_matches('>') {
            source if source.contains(':') => source.split('#').next().unwrap_or_default().to_owned(),
            domain => domain.trim_start_matches('*').trim_matches(['.', '/']).to_lowercase(),
        };
        Self(entries.iter().map(normal).collect())
    }
}

impl Blacklist {
    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether each entry could match a source.
    pub fn is_sound(&self) -> bool {
        self.0.iter().all(|entry| !entry.is_empty() && (entry.contains(':') || !entry.contains(['/', ' ', '*'])))
    }

    /// Whether the source is on it.
    #[inline]
    pub fn has(&self, source: &[u8]) -> bool {
        !self.is_empty() && {
            let host = String::from_utf8_lossy(domain::host(term::text(source)).unwrap_or_default()).to_lowercase();
            let mut domains = std::iter::successors(Some(&host[..]), |host| Some(host.split_once('.')?.1));
            self.0.contains(&*String::from_utf8_lossy(term::text(source))) || domains.any(|name| self.0.contains(name))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn covers_sources_and_the_hosts_under_a_domain() {
        let list = Blacklist::from(["<http://a.example/x#it>", "Spam.example", "urn:x:y"].map(String::from).to_vec());
        for source in ["<http://a.example/x>", "<https://WWW.spam.example:8080/>", "<http://spam.example>", "<urn:x:y>"]
        {
            assert!(list.has(source.as_bytes()), "{source}");
        }
        for source in ["<http://a.example/xy>", "<http://nospam.example/>", "<http://a.example/spam.example>"] {
            assert!(!list.has(source.as_bytes()), "{source}");
        }
        assert!(list.is_sound() && !Blacklist::from(vec!["a.example/page".to_owned()]).is_sound());
    }
}

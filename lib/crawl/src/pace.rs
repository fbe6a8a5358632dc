//! When each domain may be asked again.

use std::collections::HashMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Domains that are due are forgotten when there are more than this.
const MOST_REMEMBERED: usize = 100_000;

struct State {
    due: Instant,
    is_busy: bool,
}

/// One request at a time goes to each domain, and the next one only after a gap.
#[derive(Default)]
pub struct Pace {
    domains: Mutex<HashMap<String, State>>,
    freed: Condvar,
}

/// The right to ask a domain, until it is dropped.
pub struct Turn<'a> {
    pace: &'a Pace,
    domain: &'a str,
}

impl Pace {
    fn domains(&self) -> MutexGuard<'_, HashMap<String, State>> {
        self.domains.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn due(&self, domain: &str) -> Instant {
        self.domains().get(domain).map_or_else(Instant::now, |state| state.due)
    }

    /// Puts the next request off until `due`, unless it is later already.
    pub fn put_off(&self, domain: &str, due: Instant) {
        let mut domains = self.domains();
        let state = domains.entry(domain.to_owned()).or_insert(State { due, is_busy: false });
        state.due = state.due.max(due);
    }

    /// Waits for the domain's turn, unless that is more than `patience` away.
    pub fn wait<'a>(&'a self, domain: &'a str, patience: Duration) -> Option<Turn<'a>> {
        let mut domains = self.domains();
        if domains.len() > MOST_REMEMBERED {
            domains.retain(|_, state| state.is_busy || state.due > Instant::now());
        }
        loop {
            let state = domains.entry(domain.to_owned()).or_insert(State { due: Instant::now(), is_busy: false });
            let rest = match state.due.saturating_duration_since(Instant::now()) {
                rest if rest > patience => return None,
                Duration::ZERO if state.is_busy => Duration::from_secs(1),
                Duration::ZERO => {
                    state.is_busy = true;
                    return Some(Turn { pace: self, domain });
                }
                rest => rest,
            };
            domains = self.freed.wait_timeout(domains, rest).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.pace.domains().get_mut(self.domain).into_iter().for_each(|state| state.is_busy = false);
        self.pace.freed.notify_all();
    }
}

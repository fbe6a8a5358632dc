//! The pieces of one file, on their way from the thread that reads it to those that help.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use quadmill_streaming::whole::{Helpers, Piece};
use quadmill_streaming::{Error, ErrorKind, Result};

/// A helper must not run dry while the reader is busy with a piece of its own.
const PIECES_PER_HELPER: usize = 3;

#[derive(Default)]
pub struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// With their numbers, by which the first of several failures is known.
    waiting: VecDeque<(u64, Piece)>,
    offered: u64,
    helpers: usize,
    is_closed: bool,
    has_failed: bool,
}

/// Closes the queue when the reader ends, even by a panic.
pub struct Open<'a>(pub &'a Queue);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.state().is_closed = true;
        self.0.changed.notify_all();
    }
}

impl Queue {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A number that is higher than that of every piece so far.
    pub fn offered(&self) -> u64 {
        self.state().offered
    }

    /// Works on pieces until there will be no more. `work` says whether it succeeded.
    pub fn help(&self, mut work: impl FnMut(u64, Piece) -> bool) {
        self.state().helpers += 1;
        while let Some((number, piece)) = self.take() {
            if !work(number, piece) {
                self.state().has_failed = true;
            }
        }
    }

    fn take(&self) -> Option<(u64, Piece)> {
        let state = self.changed.wait_while(self.state(), |state| state.waiting.is_empty() && !state.is_closed);
        state.unwrap_or_else(PoisonError::into_inner).waiting.pop_front()
    }
}

impl Helpers for Queue {
    fn offer(&self, piece: Piece) -> Result<Option<Piece>> {
        let mut state = self.state();
        if state.has_failed {
            return Err(Error::new(ErrorKind::Input, "an earlier piece of the file has failed"));
        }
        let number = state.offered;
        state.offered += 1;
        if state.waiting.len() >= PIECES_PER_HELPER * state.helpers {
            return Ok(Some(piece));
        }
        state.waiting.push_back((number, piece));
        self.changed.notify_one();
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_piece_is_done_once_by_the_reader_or_by_a_helper() {
        let (queue, done) = (Queue::default(), Mutex::new(Vec::new()));
        let work = |piece: Piece| done.lock().unwrap().push(*piece.downcast::<u64>().unwrap());
        std::thread::scope(|scope| {
            let _open = Open(&queue);
            assert!(queue.offer(Box::new(())).unwrap().is_some(), "nobody helps yet");
            scope.spawn(|| queue.help(|_, piece| (work(piece), true).1));
            while queue.state().helpers == 0 {
                std::thread::yield_now();
            }
            assert!(queue.offer(Box::new(0u64)).unwrap().is_none());
            (1..1000u64).for_each(|number| queue.offer(Box::new(number)).unwrap().into_iter().for_each(work));
        });
        let mut done = done.into_inner().unwrap();
        done.sort_unstable();
        assert_eq!(done, Vec::from_iter(0..1000));
    }
}

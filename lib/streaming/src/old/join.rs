//! Looking keys up in a table of any size.
//!
//! A [`Join`] says what to ask and what to do with the answers. It runs as [`InMemory`], a job of mappers with the side
//! file [`TABLE`], or as [`ByKey`] with the reducer [`Answers`], for which the table is input 0. The results are equal.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::old::{Group, Id, Mapper, Output, Record, Reducer, Rest, Result, Setup, TextTable, record};

/// The name of the side file of [`InMemory`].
pub const TABLE: &str = "table";

/// A table, and the questions that lines put to it.
pub trait Join: Clone + Send + Sync + 'static {
    /// Reads the parameters and any other side files.
    fn new(setup: &Setup) -> Result<Self>;

    /// Gives the keys and values in a line of the table. A key that comes twice must have the same value.
    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()>;

    /// Puts the questions of a line of the `input`th input, the table not counted.
    fn ask(&mut self, input: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()>;

    /// Takes a question, as the line of its record, with the value of its key.
    fn answer(question: &[u8], value: Option<&[u8]>, out: &mut Output<'_>) -> Result<()>;
}

type PassOn<'a> = &'a dyn Fn(Id, &[u8], &mut Output<'_>) -> Result<()>;

/// Takes the questions of a [`Join`].
pub struct Questions<'a, 'o> {
    line: &'a mut Vec<u8>,
    pass_on: PassOn<'a>,
    out: &'a mut Output<'o>,
}

impl Questions<'_, '_> {
    /// Asks for the value of `key`. `question` comes back with it.
    #[inline]
    pub fn ask<'r>(&mut self, key: Id, question: &impl Record<'r>) -> Result<()> {
        self.line.clear();
        question.encode(self.line);
        (self.pass_on)(key, self.line, self.out)
    }

    /// Adds to a counter of the job.
    pub fn count(&mut self, name: &str, amount: u64) {
        self.out.count(name, amount);
    }
}

/// Answers from a table in memory.
#[derive(Clone)]
pub struct InMemory<J> {
    join: J,
    table: Arc<TextTable>,
    line: Vec<u8>,
}

impl<J: Join> Mapper for InMemory<J> {
    fn new(setup: &Setup) -> Result<Self> {
        let side = setup.side(TABLE)?;
        let table = TextTable::build(side.capacity(), |insert| {
            let mut entry = |key, value: &[u8]| {
                insert(key, value);
                Ok(())
            };
            side.for_each(|line| J::entries(Record::decode(line)?, &mut entry))
        })?;
        Ok(Self { join: J::new(setup)?, table: Arc::new(table), line: Vec::new() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let pass_on = &|key, question: &[u8], out: &mut Output<'_>| J::answer(question, self.table.get(key), out);
        self.join.ask(input, line, &mut Questions { line: &mut self.line, pass_on, out })
    }
}

record! {
    /// Where a key's value meets its questions.
    enum Meeting<'a> by key: Id {
        Value = b'a' { value: Rest<'a> },
        Question = b'b' { question: Rest<'a> },
    }
}

/// Sends entries and questions to the reducer of their key.
#[derive(Clone)]
pub struct ByKey<J> {
    join: J,
    line: Vec<u8>,
}

impl<J: Join> Mapper for ByKey<J> {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { join: J::new(setup)?, line: Vec::new() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Some(input) = input.checked_sub(1) else {
            return J::entries(line, &mut |key, value| out.emit(&Meeting::Value { key, value: Rest(value) }));
        };
        let pass_on = &|key, question: &[u8], out: &mut Output<'_>| {
            out.emit(&Meeting::Question { key, question: Rest(question) })
        };
        self.join.ask(input, line, &mut Questions { line: &mut self.line, pass_on, out })
    }
}

/// Answers the questions of one key. The job sorts on two fields.
pub struct Answers<J> {
    value: Vec<u8>,
    join: PhantomData<J>,
}

impl<J: Join> Reducer for Answers<J> {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self { value: Vec::new(), join: PhantomData })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut has_value = false;
        while let Some(meeting) = group.next_record()? {
            match meeting {
                Meeting::Value { value, .. } => {
                    value.0.clone_into(&mut self.value);
                    has_value = true;
                }
                Meeting::Question { question, .. } => J::answer(question.0, has_value.then_some(&self.value), out)?,
            }
        }
        Ok(())
    }
}

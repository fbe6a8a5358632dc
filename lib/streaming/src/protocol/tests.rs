use super::*;
use crate::untyped::catalog;
use crate::{Group, Writer, records};

records! {
    pub struct Count<'a> { #[group] word: &'a [u8], count: u64 }
}

#[allow(unused_imports)]
mod jobs {
    use super::Count;

    crate::jobs! {
        /// Counts words.
        Words = "words" {
            inputs: { lines: &'_ [u8] },
            #[combine] shuffle: Count<'_>,
            outputs: { rare: Count<'_>, common: Count<'_> },
            counters: { words },
        }
    }
}
use jobs::words;

#[derive(Clone, Default)]
struct Words;

impl words::Map for Words {
    fn lines(&mut self, line: &[u8], out: &mut words::MapOut) -> Result<()> {
        line.split(|&byte| byte == b' ').try_for_each(|word| out.shuffle.push(&Count { word, count: 1 }))
    }
}

fn sum<'a>(group: &mut Group<'a, Count>) -> Result<Count<'a>> {
    let mut total = Count { word: group.key()?, count: 0 };
    while let Some(Count { count, .. }) = group.next_record()? {
        total.count += count;
    }
    Ok(total)
}

impl words::Combine for Words {
    fn combine(&mut self, group: &mut Group<Count>, out: &mut Writer<Count>) -> Result<()> {
        out.push(&sum(group)?)
    }
}

impl words::Reduce for Words {
    fn reduce(&mut self, group: &mut Group<Count>, out: &mut words::Out) -> Result<()> {
        let total = sum(group)?;
        out.counters.words += total.count;
        if total.count > 1 { out.common.push(&total) } else { out.rare.push(&total) }
    }
}

fn job() -> JobType {
    catalog(&[&[words::map_side::<Words>()]], &[&[words::reduce_side::<Words, Words>()]])[0]
}

fn task(role: Role, stdin: &str) -> Result<(String, Counters)> {
    let mut stdout = Vec::new();
    let counters =
        filter(&job(), role, &Setup::default(), &Wire::Plain(Split::default()), stdin.as_bytes(), &mut stdout)?;
    Ok((String::from_utf8(stdout).unwrap(), counters))
}

#[test]
fn a_job_runs_as_filters_with_any_number_of_combiners() {
    let (mapped, _) = task(Role::Map, "b a\t\nb").unwrap();
    assert_eq!(mapped, "b\t1\na\t1\nb\t1\n");
    let mut sorted = "a\t1\t\nb\t1\r\nb\t1".to_owned();
    for _ in 0..3 {
        let (reduced, counters) = task(Role::Reduce, &sorted).unwrap();
        assert_eq!(reduced, "rare\ta\t1\ncommon\tb\t2\n");
        assert_eq!((counters.get("words"), counters.get("lines.rare"), counters.get("bytes.common")), (3, 1, 4));
        sorted = task(Role::Combine, &sorted).unwrap().0;
    }
}

#[test]
fn a_reducer_without_input_says_nothing() {
    assert_eq!(task(Role::Reduce, "").unwrap(), (String::new(), Counters::default()));
}

#[test]
fn unsorted_input_is_an_error() {
    assert!(task(Role::Reduce, "a\t1\nB\t1\n").unwrap_err().to_string().contains("LC_ALL=C"));
}

#[test]
fn a_closed_stdout_is_an_error() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let failure =
        filter(&job(), Role::Map, &Setup::default(), &Wire::Plain(Split::default()), &b"a\n"[..], writer).unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::Io);
}

#[test]
fn a_silent_task_shows_signs_of_life() {
    let (reader, writer) = io::pipe().unwrap();
    let mut reader = io::BufReader::new(reader);
    let mut line = String::new();
    with_heartbeat(Duration::from_millis(1), writer, || io::BufRead::read_line(&mut reader, &mut line).unwrap());
    assert!(line.starts_with("reporter:status:"));
}

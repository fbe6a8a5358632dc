//! `quadmill cat`

mod formats;
mod mappings;
mod sssom;

use std::io::{BufWriter, Write};

use anyhow::Result;
use quadmill_streaming::{Keys, Output, SHUFFLE, SortedLines};

use self::formats::Printer;
use self::sssom::Sssom;
use crate::cli::{CatArgs, Format};
use crate::failure;
use crate::results::Results;
use crate::shuffle::{Merge, Shuffle, Sorter};
use crate::stages::datasets::{self, Meaning, Shape};

pub fn cat(args: &CatArgs) -> Result<()> {
    let public = datasets::named(&args.dataset)?;
    let mut printer = Printer::new(public, args.format)?;
    let results = Results::open(&args.dir)?;
    let sssom = (args.format == Some(Format::Sssom)).then(|| Sssom::new(&results, public)).transpose()?;

    let keys = Keys { partition: 0, sort: usize::MAX };
    let shuffle = Shuffle {
        keys,
        partitions: 1,
        hash: |_| 0,
        memory: args.memory.0 as usize,
        scratch: std::env::temp_dir(),
        combine: None,
    };
    let mut sorter = Sorter::new(&shuffle);
    let mut out = Output::new(SHUFFLE, &mut sorter);
    // Dropping columns makes new repeats, so it comes before the sort.
    match (&sssom, args.format) {
        (Some(sssom), _) => mappings::for_each(&results, public, |mapping, confidence| {
            out.emit(&sssom.line(mapping, confidence).as_bytes())
        }),
        (_, Some(Format::Nt)) if public.shape == Shape::Table(Meaning::Concepts) => {
            mappings::for_each(&results, public, |mapping, _| out.emit(&mapping))
        }
        (_, Some(Format::Nt)) => results
            .for_each(public.name, |line| formats::as_triple(public, line)?.map_or(Ok(()), |triple| out.emit(&triple))),
        _ => results.for_each(public.name, |line| out.emit(&line)),
    }?;
    out.finish()?;
    let runs = sorter.finish()?;

    let mut stdout = BufWriter::with_capacity(1 << 18, std::io::stdout().lock());
    stdout.write_all(sssom.iter().map(Sssom::header).collect::<String>().as_bytes()).map_err(failure::of_stdout)?;
    stdout.write_all(printer.header()?).map_err(failure::of_stdout)?;
    let (mut lines, mut last) = (Merge::new(&shuffle, &runs, 0)?, Vec::new());
    while lines.advance()? {
        if lines.line() != last {
            lines.line().clone_into(&mut last);
            stdout.write_all(printer.line(&last)?).map_err(failure::of_stdout)?;
        }
    }
    stdout.flush().map_err(failure::of_stdout)
}

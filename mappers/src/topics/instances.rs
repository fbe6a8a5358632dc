//! Giving the nodes of matches their term and their topic.

use quadmill_stages::topics::graph::Node;
use quadmill_stages::topics::{Assignment, Membership, TopicInstance, Touch};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, Output, Record, Rest, Result, Setup};

/// Adds each node's line, without its neighbours.
#[derive(Clone)]
pub struct Entities;

impl Join for Entities {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        let node = Node::decode(line)?;
        entry(node.id, &line[..line.len() - node.neighbours.len() - 1])
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Touch::decode(line)?.node, &line)
    }

    fn answer(line: &[u8], node: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        out.emit(&Touch { entity: Rest(node.unwrap_or_default()), ..Touch::decode(line)? })
    }
}

/// Writes the members of the instances that have a topic.
#[derive(Clone)]
pub struct Topics;

impl Join for Topics {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        Assignment::decode(line).and_then(|Assignment { kinds, topic }| entry(kinds, topic))
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Membership::decode(line)?.kinds, &line)
    }

    fn answer(line: &[u8], topic: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Membership { instance, entity, .. } = Membership::decode(line)?;
        let instance = format!("i{instance}");
        topic.map_or(Ok(()), |topic| out.emit(&TopicInstance { entity, instance: instance.as_bytes(), topic }))
    }
}

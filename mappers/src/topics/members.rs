use quadmill_stages::topics::jobs::members::{Entries, Join, Out, Probes};
use quadmill_stages::topics::{Assignment, InstanceMember, TopicInstance};
use quadmill_streaming::{Encoded, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Assignment { type_set, topic }: Assignment, table: &mut Entries) -> Result<()> {
        table.insert(type_set, &topic)
    }

    fn memberships(&mut self, member: Encoded<InstanceMember>, probes: &mut Probes) -> Result<()> {
        probes.push(member.get()?.type_set, &member)
    }

    fn joined(member: Encoded<InstanceMember>, topic: Option<&[u8]>, out: &mut Out) -> Result<()> {
        let Some(topic) = topic else { return Ok(()) };
        let InstanceMember { instance, entity, .. } = member.get()?;
        out.topic_instances.push(&TopicInstance { entity, instance: format!("i{instance}").as_bytes(), topic })
    }
}

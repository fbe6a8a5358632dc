use quadmill_stages::identity::crowds::{Crowd, CrowdFact, TrialSet};
use quadmill_stages::identity::jobs::crowds::{Out, Reduce, Setup};
use quadmill_stages::identity::names::Names;
use quadmill_stages::identity::placeholders::{FEWEST_HOLDERS, Placeholder};
use quadmill_streaming::{FromSetup, Group, Id, Json, Result};

pub struct Reducer {
    fewest_things: u32,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { fewest_things: setup.min_void_holders.unwrap_or(FEWEST_HOLDERS) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<CrowdFact>, out: &mut Out) -> Result<()> {
        // A set that no value has merged starts with something else.
        let Some(CrowdFact::Holder { merged, group, member, .. }) = facts.next_record()? else { return Ok(()) };
        let (mut set, mut named, mut names) = (TrialSet::default(), member, Names::default());
        set.add_holder(merged, group, member);
        let (crowd, mut last) = loop {
            match facts.next_record()? {
                Some(CrowdFact::Holder { merged, group, member, .. }) => set.add_holder(merged, group, member),
                Some(CrowdFact::Link { a, b, .. }) => set.add_link([a, b]),
                Some(CrowdFact::Name { member, .. }) if !set.has(member) => {}
                Some(CrowdFact::Name { member, is_part, literal, .. }) => {
                    if member != named {
                        set.add_names(std::mem::replace(&mut named, member), std::mem::take(&mut names));
                    }
                    names.add(is_part, literal);
                }
                Some(CrowdFact::Candidate { group, placeholder, .. }) => {
                    set.add_names(named, names);
                    out.counters.sets_cut_short += u64::from(set.is_cut_short);
                    let Some(crowd) = set.crowd(self.fewest_things) else { return Ok(()) };
                    write_if_void(&crowd, group, placeholder, out)?;
                    break (crowd, group);
                }
                None => return Ok(()),
            }
        };
        while let Some(CrowdFact::Candidate { group, placeholder, .. }) = facts.next_record()? {
            if std::mem::replace(&mut last, group) != group {
                write_if_void(&crowd, group, placeholder, out)?;
            }
        }
        Ok(())
    }
}

fn write_if_void(crowd: &Crowd, group: Id, candidate: Json<Placeholder>, out: &mut Out) -> Result<()> {
    let (holders, values, groups) = if crowd.contested.binary_search(&group).is_ok() {
        ("its holders", &mut out.void_values, &mut out.void_groups)
    } else if crowd.contested_if_merged.binary_search(&group).is_ok() {
        ("the holders of it and of its aliases", &mut out.merged_void_values, &mut out.merged_void_groups)
    } else {
        return Ok(());
    };
    let reason =
        format!("{holders} have unlike names, and such values would have made one set of {} things", crowd.things);
    groups.push(&group)?;
    values.push_value(&Placeholder { reason, ..candidate.get()? })
}

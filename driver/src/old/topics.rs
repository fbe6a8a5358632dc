use super::prelude::*;

old_jobs! {
    TOPICS_ENTITIES = JobType::map::<map::topics::graph::Facts>("topics-entities", reduce::topics::graph::ENTITY_OUTPUTS)
        .reduce::<reduce::topics::graph::Entities>(by_first(4));
    TOPICS_DOMAINS = JobType::map::<map::topics::graph::Domains>("topics-domains", &["sums"])
        .reduce::<Add>(BY_PAIR)
        .combine::<Add>();
    TOPICS_DEGREES = JobType::map::<map::topics::graph::Choose>("topics-degrees", &["typed", "hubs"])
        .reduce::<reduce::topics::graph::Degrees>(by_first(3));
    TOPICS_GRAPH = JobType::map::<Verbatim>("topics-graph", &["graph"]).reduce::<reduce::topics::graph::Nodes>(by_first(3));
    TOPICS_ANNOTATIONS = JobType::map::<map::topics::graph::Annotations>("topics-annotations", &["sums"])
        .reduce::<Add>(BY_PAIR)
        .combine::<Add>();
    TOPICS_MATCH = JobType::map::<map::topics::matches::InMemory>("topics-match", methods::topics::harvest::GROWTH_OUTPUTS);
    TOPICS_GROW = JobType::map::<map::topics::matches::ToNext>("topics-grow", methods::topics::harvest::GROWTH_OUTPUTS)
        .reduce::<reduce::topics::patterns::Grow>(by_first(2));
    TOPICS_RANDOM = JobType::map::<map::topics::matches::Numbers>("topics-random", &["results"])
        .reduce::<reduce::topics::patterns::Randomise>(by_first(1));
    TOPICS_COUNT = JobType::map::<Verbatim>("topics-count", &["scored"])
        .reduce::<reduce::topics::patterns::Score>(by_first(2))
        .combine::<Add>();
    TOPICS_SELECT = JobType::map::<Verbatim>("topics-select", &["patterns", "selected"])
        .reduce::<reduce::topics::patterns::Select>(Keys { partition: 0, sort: 3 });
    TOPICS_INSTANCES = JobType::map::<Verbatim>("topics-instances", &["memberships", "mixtures"])
        .reduce::<reduce::topics::instances::Instances>(by_first(2));
    TOPICS = JobType::map::<Verbatim>("topics", reduce::topics::instances::TOPIC_OUTPUTS)
        .reduce::<reduce::topics::instances::Topics>(Keys { partition: 0, sort: 2 });
    [joins]
    TOPICS_COMPONENTS = map::old::Regroup, "topics-components", &["touches"];
    TOPICS_TERMS = map::topics::instances::Entities, "topics-terms", &["touches"];
    TOPICS_MEMBERS = map::topics::instances::Topics, "topics-members", &["topic-instances"];
}

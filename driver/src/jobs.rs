//! The table of all jobs: which mapper, combiner and reducer run under each name, and on which keys.

use quadmill_mappers::{self as map, Verbatim};
use quadmill_reducers as reduce;
use quadmill_stages as methods;
use quadmill_streaming::join::{Answers, ByKey, InMemory, Join};
use quadmill_streaming::sum::Add;
use quadmill_streaming::{JobType, Keys};

/// Groups by the first field, sorted on the first `sort` fields.
const fn by_first(sort: usize) -> Keys {
    Keys { partition: 1, sort }
}

const BY_PAIR: Keys = Keys { partition: 2, sort: 2 };
const CLAIM_KEYS: Keys = Keys { partition: 2, sort: 9 };

/// The two ways in which a join runs.
pub struct JoinJobs {
    pub in_memory: JobType,
    pub by_key: JobType,
}

impl JoinJobs {
    const fn new<J: Join>([name, by_key]: [&'static str; 2], outputs: &'static [&'static str]) -> Self {
        Self { in_memory: JobType::map::<InMemory<J>>(name, outputs), by_key: join::<J>(by_key, outputs) }
    }
}

/// A join in reducers. It stands alone in the table where the way in memory is tuned by hand.
const fn join<J: Join>(name: &'static str, outputs: &'static [&'static str]) -> JobType {
    JobType::map::<ByKey<J>>(name, outputs).reduce::<Answers<J>>(by_first(2))
}

macro_rules! jobs {
    ($($name:ident = $job:expr;)+ [joins] $($joins:ident = $join:ty, $title:literal, $outputs:expr;)+) => {
        $(pub static $name: JobType = $job;)+
        $(pub static $joins: JoinJobs = JoinJobs::new::<$join>([$title, concat!($title, "-join")], $outputs);)+
        pub static ALL: &[&JobType] = &[$(&$name,)+ $(&$joins.in_memory, &$joins.by_key,)+];
    };
}

jobs! {
    COPY = JobType::map::<Verbatim>("copy", &["copy"]);

    INGEST = JobType::map::<map::ingest::Ingest>("ingest", methods::ingest::OUTPUTS);
    INGEST_SCHEMA = JobType::map::<map::ingest::Ingest>("ingest-schema", methods::ingest::OUTPUTS);
    INGEST_REDIRECTS = JobType::map::<map::ingest::Redirects>("ingest-redirects", &["redirects"]);
    INGEST_SOURCES = JobType::map::<map::ingest::Sources>("ingest-sources", &["sources"]);

    RANK_DOCUMENTS = JobType::map::<map::rank::documents::Facts>("rank-documents", &["documents"])
        .reduce::<reduce::rank::documents::Finish>(Keys::GATHER);
    RANK_REDIRECTS = JobType::map::<map::rank::documents::Facts>("rank-redirects", reduce::rank::documents::OUTPUTS)
        .reduce::<reduce::rank::documents::Start>(by_first(3));
    RANK_FOLLOW = JobType::map::<map::rank::documents::Hops>("rank-follow", reduce::rank::documents::OUTPUTS)
        .reduce::<reduce::rank::documents::Follow>(by_first(2));
    RANK_LINKS = JobType::map::<map::rank::links::Links>("rank-links", &["links"]);
    RANK_LOOKUP = JobType::map::<map::rank::links::Lookups>("rank-lookup", reduce::rank::links::RESOLVE_OUTPUTS)
        .reduce::<reduce::rank::links::Resolve>(by_first(2));
    RANK_GRAPH = JobType::map::<map::rank::links::GraphParts>("rank-graph", reduce::rank::links::GRAPH_OUTPUTS)
        .reduce::<reduce::rank::links::Graph>(by_first(3));
    RANK_ITERATE = JobType::map::<map::rank::pagerank::Spread>("rank-iterate", &["graph"])
        .reduce::<reduce::rank::pagerank::Iterate>(by_first(2))
        .combine::<reduce::rank::pagerank::AddShares>();
    RANK_PUBLISH = JobType::map::<map::rank::pagerank::WithoutLinks>("rank-publish", &["ranks"])
        .reduce::<reduce::rank::pagerank::Publish>(by_first(2));
    RANK_FINISH = JobType::map::<Verbatim>("rank-finish", &["ranks"])
        .reduce::<reduce::rank::pagerank::Finish>(Keys::GATHER);
    RANK_JOIN = join::<map::rank::triples::Attach>("rank-join", &["ranked-quads"]);
    RANK_TRIPLES = JobType::map::<map::rank::triples::Votes>("rank-triples", &["triple-ranks"])
        .reduce::<reduce::rank::triples::CountVotes>(Keys { partition: 3, sort: 4 });

    SCHEMA = JobType::map::<map::schema::Statements>("schema", methods::schema::OUTPUTS)
        .reduce::<reduce::schema::Decide>(Keys { partition: 2, sort: 6 });

    REASON_AXIOMS = JobType::map::<map::reason::AxiomRanks>("reason-axioms", &["axiom-ranks"]);
    REASON = JobType::map::<map::reason::Derive>("reason", &["closure"])
        .reduce::<reduce::reason::Strongest>(by_first(4));
    REASON_TOP = JobType::map::<map::reason::Contenders>("reason-top", reduce::reason::TOP_OUTPUTS)
        .reduce::<reduce::reason::Top>(by_first(5));

    REPAIR_DETECT = JobType::map::<map::repair::Clues>("repair-detect", methods::repair::DETECT_OUTPUTS)
        .reduce::<reduce::repair::Detect>(by_first(4));
    REPAIR_CONFIRM = JobType::map::<Verbatim>("repair-confirm", &["conflicts"])
        .reduce::<reduce::repair::Confirm>(by_first(2));
    REPAIR_DIAGNOSE = JobType::map::<Verbatim>("repair-diagnose", methods::repair::DIAGNOSE_OUTPUTS)
        .reduce::<reduce::repair::Diagnose>(Keys::GATHER);
    REPAIR_TIES = JobType::map::<map::repair::Ties>("repair-ties", &["edges"]);
    REPAIR_DIAGNOSE_GROUPS = JobType::map::<Verbatim>("repair-diagnose-groups", methods::repair::DIAGNOSE_OUTPUTS)
        .reduce::<reduce::repair::Diagnose>(by_first(1));
    REPAIR = JobType::map::<map::reason::Derive>("repair", &["repaired", "diagnosis"])
        .reduce::<reduce::reason::Strongest>(by_first(4));

    COMPONENTS_CHOOSE = JobType::map::<map::components::Gather>("components-choose", methods::components::CHOOSE_OUTPUTS)
        .reduce::<reduce::components::Choose>(by_first(3));
    COMPONENTS_CONTRACT = JobType::map::<Verbatim>("components-contract", &["edges"])
        .reduce::<reduce::components::Contract>(by_first(3));
    COMPONENTS_FINISH = JobType::map::<Verbatim>("components-finish", &["members"])
        .reduce::<reduce::components::Finish>(Keys::GATHER);
    COMPONENTS_RELABEL = JobType::map::<map::components::Relabel>("components-relabel", &["members"]);

    IDENTITY_LINKS = JobType::map::<map::identity::links::Edges>("identity-links", &["edges"]);
    IDENTITY_NETWORK = JobType::map::<Verbatim>("identity-network", methods::identity::network::OUTPUTS)
        .reduce::<reduce::identity::network::Judge>(by_first(5));
    IDENTITY_CLAIMS = JobType::map::<map::identity::claims::Claims>("identity-claims", methods::identity::claims::OUTPUTS)
        .reduce::<reduce::identity::claims::Sift>(CLAIM_KEYS);
    IDENTITY_PROFILES = JobType::map::<map::identity::void::Literals>("identity-profiles", &["cases"])
        .reduce::<reduce::identity::void::Describe>(by_first(5));
    IDENTITY_VOIDS = JobType::map::<Verbatim>("identity-voids", methods::identity::void::OUTPUTS)
        .reduce::<reduce::identity::void::Decide>(by_first(2));
    IDENTITY_FINISH = JobType::map::<map::identity::claims::Sound>("identity-finish", &["members"])
        .reduce::<reduce::identity::groups::Finish>(Keys::GATHER);
    IDENTITY_KEYS = JobType::map::<map::identity::claims::ByHolder>("identity-keys", &["claims"])
        .reduce::<reduce::identity::keys::Combine>(CLAIM_KEYS);
    IDENTITY_GROUPS = JobType::map::<Verbatim>("identity-groups", methods::identity::claims::GROUP_OUTPUTS)
        .reduce::<reduce::identity::groups::Tie>(CLAIM_KEYS);
    IDENTITY_SETS = JobType::map::<map::identity::pivots::Usages>("identity-sets", &["identity-sets"])
        .reduce::<reduce::identity::pivots::Pivots>(by_first(3));
    IDENTITY_PREVIOUS = JobType::map::<map::identity::pivots::FormerMembers>("identity-previous", &["former-members"]);
    IDENTITY_JOIN = join::<map::identity::pivots::OfMembers>("identity-join", &["usages"]);
    IDENTITY_PIVOTS = JobType::map::<Verbatim>("identity-pivots", &["identity-sets"])
        .reduce::<reduce::identity::pivots::Pivots>(by_first(3));

    DISAMBIGUATE_SUSPECT = JobType::map::<Verbatim>("disambiguate-suspect", &["suspect-sets"])
        .reduce::<reduce::disambiguate::Suspect>(by_first(4));
    DISAMBIGUATE_SPLIT = JobType::map::<map::disambiguate::BySet>("disambiguate-split", methods::disambiguate::SPLIT_OUTPUTS)
        .reduce::<reduce::disambiguate::Rebuild>(by_first(9));

    LINK_LEVELS = JobType::map::<Verbatim>("link-levels", &["nothing"]).reduce::<reduce::link::describe::Levels>(Keys::GATHER);
    LINK_DESCRIBE = JobType::map::<map::link::Facts>("link-describe", methods::link::profile::DESCRIBE_OUTPUTS)
        .reduce::<reduce::link::describe::Describe>(by_first(5));
    LINK_FEATURES = JobType::map::<map::link::Postings>("link-features", &["notes"])
        .reduce::<reduce::link::describe::Weigh>(by_first(1));
    LINK_CANDIDATES = JobType::map::<Verbatim>("link-candidates", methods::link::profile::CANDIDATE_OUTPUTS)
        .reduce::<reduce::link::candidates::Choose>(by_first(4));
    LINK_SEEDS = JobType::map::<Verbatim>("link-seeds", reduce::link::learn::SEED_OUTPUTS)
        .reduce::<reduce::link::learn::Seeds>(by_first(2));
    LINK_MIRRORS = JobType::map::<Verbatim>("link-mirrors", &["lessons"]).reduce::<reduce::link::learn::Mirrors>(by_first(2));
    LINK_LEARN = JobType::map::<Verbatim>("link-learn", &["model"]).reduce::<reduce::link::learn::Learn>(by_first(4));
    LINK_COMPARE = JobType::map::<Verbatim>("link-compare", &["state"])
        .reduce::<reduce::link::candidates::Compare>(by_first(2));
    LINK_ROUND = JobType::map::<Verbatim>("link-round", methods::link::rounds::OUTPUTS)
        .reduce::<reduce::link::rounds::Step>(by_first(3))
        .combine::<reduce::link::rounds::AddEvidence>();
    LINK_CUTOFF = JobType::map::<Verbatim>("link-cutoff", &["cutoff"]).reduce::<reduce::link::rounds::Cutoff>(by_first(2));
    LINK_FINISH = JobType::map::<Verbatim>("link-finish", methods::link::rounds::OUTPUTS)
        .reduce::<reduce::link::rounds::Finish>(Keys { partition: 0, sort: 3 });
    LINK_EDGES = JobType::map::<map::link::Edges>("link-edges", &["edges"]);

    CONSOLIDATE = JobType::map::<map::consolidate::Consolidate>("consolidate", &["consolidated"]);
    CONSOLIDATE_TABLE = JobType::map::<map::consolidate::Replaced>("consolidate-table", &["replaced"]);
    CONSOLIDATE_SLICE = JobType::map::<map::consolidate::Consolidate>("consolidate-slice", &["half-consolidated"]);
    CONSOLIDATE_SUBJECTS = join::<map::consolidate::Replace<false>>("consolidate-subjects", &["half-consolidated"]);
    CONSOLIDATE_OBJECTS = join::<map::consolidate::Replace<true>>("consolidate-objects", &["consolidated"]);
    CONSOLIDATE_SAME_AS = JobType::map::<map::consolidate::SameAs>("consolidate-same-as", &["same-as"]);

    CONCUR_CLASSES = JobType::map::<map::concur::Members>("concur-classes", methods::concur::CLASS_OUTPUTS)
        .reduce::<reduce::concur::Classes>(by_first(6));
    CONCUR_WEIGHTS = JobType::map::<Verbatim>("concur-weights", &["weights"])
        .reduce::<reduce::concur::Weigh>(Keys::GATHER);
    CONCUR = JobType::map::<map::concur::Tuples>("concur", &["concurrence"])
        .reduce::<reduce::concur::Aggregate>(Keys { partition: 2, sort: 3 });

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

    CONCEPTS_TERMS = JobType::map::<map::concepts::terms::Facts>("concepts-terms", &["described"])
        .reduce::<reduce::concepts::profiles::Terms>(by_first(5));
    CONCEPTS_PROFILES = JobType::map::<Verbatim>("concepts-profiles", reduce::concepts::profiles::OUTPUTS)
        .reduce::<reduce::concepts::profiles::Profiles>(by_first(4));
    CONCEPTS_BACKGROUND = JobType::map::<map::ingest::Ingest>("concepts-background", methods::ingest::OUTPUTS);
    CONCEPTS_ARTICLES = JobType::map::<map::concepts::background::Entries>("concepts-articles", &["articles", "categories"])
        .reduce::<reduce::concepts::background::Articles>(by_first(4));
    CONCEPTS_SEARCH = JobType::map::<Verbatim>("concepts-search", &["hits"])
        .reduce::<reduce::concepts::background::Find>(by_first(4));
    CONCEPTS_ROOTS = JobType::map::<Verbatim>("concepts-roots", &["roots", "branches"])
        .reduce::<reduce::concepts::background::Roots>(by_first(2));
    CONCEPTS_FORESTS = JobType::map::<Verbatim>("concepts-forests", &["forests"])
        .reduce::<reduce::concepts::background::Forests>(by_first(4));
    CONCEPTS_TOKENS = JobType::map::<map::concepts::candidates::Tokens>("concepts-tokens", &["frequencies"])
        .reduce::<Add<2>>(by_first(1))
        .combine::<Add>();
    CONCEPTS_JOIN = JobType::map::<map::concepts::candidates::Prefixes>("concepts-join", &["candidates"])
        .reduce::<reduce::concepts::candidates::Pairs>(by_first(4));
    CONCEPTS_ROUTE = JobType::map::<Verbatim>("concepts-route", &["meetings"])
        .reduce::<reduce::concepts::candidates::Route>(by_first(6));
    CONCEPTS_ALIGN = JobType::map::<Verbatim>("concepts-align", &["proposals", "edges"])
        .reduce::<reduce::concepts::matches::Align>(by_first(4));
    CONCEPTS = JobType::map::<Verbatim>("concepts", &["concept-links", "concept-evidence"])
        .reduce::<reduce::concepts::matches::Decide>(by_first(3));

    REPORT_LINKS = JobType::map::<map::report::Ties>("report-links", &["findings"]).reduce::<reduce::report::ToSets>(by_first(2));
    REPORT_FINDINGS = JobType::map::<map::report::Findings>("report-findings", &["rows"])
        .reduce::<reduce::report::Complete>(by_first(6));
    REPORT_SECTIONS = JobType::map::<map::report::Best>("report-sections", &["sections"])
        .reduce::<reduce::report::Sections>(Keys::GATHER);
    REPORT = JobType::map::<map::report::Labels>("report", &["report"]).reduce::<reduce::report::Finish>(Keys { partition: 0, sort: 3 });

    [joins]
    CONCEPTS_CLIMB = map::concepts::background::Climb, "concepts-climb", &["branches"];
    CONCEPTS_COMPONENTS = map::components::Regroup, "concepts-components", &["proposals"];
    TOPICS_COMPONENTS = map::components::Regroup, "topics-components", &["touches"];
    TOPICS_TERMS = map::topics::instances::Entities, "topics-terms", &["touches"];
    TOPICS_MEMBERS = map::topics::instances::Topics, "topics-members", &["topic-instances"];
    SCHEMA_DOCUMENTS = map::schema::Documents, "schema-documents", &["documents"];
    REPAIR_SUPPORTS = map::repair::Supports, "repair-supports", &["supports"];
    REPAIR_GROUP = map::components::Regroup, "repair-group", &["knots"];
    REPAIR_SIFT = map::repair::Sift, "repair-sift", &["staying", "going"];
    IDENTITY_ASSERTIONS = map::identity::links::Assertions, "identity-assertions", &["assertions"];
    IDENTITY_VALUES = map::identity::claims::InSet<false>, "identity-values", &["claims"];
    IDENTITY_HOLDERS = map::identity::claims::InSet<true>, "identity-holders", &["claims"];
    DISAMBIGUATE_TRAITS = map::disambiguate::Traits, "disambiguate-traits", methods::disambiguate::TRAIT_OUTPUTS;
    DISAMBIGUATE_NEIGHBOURS = map::disambiguate::Neighbours, "disambiguate-neighbours", &["traits"];
    DISAMBIGUATE_SIFT = map::disambiguate::Sift, "disambiguate-sift", &["sound", "suspect"];
}

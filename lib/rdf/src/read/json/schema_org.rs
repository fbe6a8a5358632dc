//! The context of schema.org, which nearly all JSON-LD in pages names.
//!
//! The published one lists some 3,000 terms, but `@vocab` gives nearly all of them their meaning. The others are here,
//! as of the vocabulary of January 2023.

use std::fmt::Write;
use std::sync::LazyLock;

use foldhash::HashMap;

use crate::read::prefixes;

/// The properties whose range has URL and not Text. Their strings are IRIs.
const LINKS: &str = "\
    acquireLicensePage actionableFeedbackPolicy additionalType afterMedia archivedAt associatedDisease beforeMedia \
    benefitsSummaryUrl codeRepository colleague contentUrl correctionsPolicy discussionUrl diseasePreventionInfo \
    diseaseSpreadStatistics diversityPolicy diversityStaffingReport documentation downloadUrl duringMedia embedUrl \
    ethicsPolicy gameLocation gettingTestedInfo hasMap hasMolecularFunction healthPlanMarketingUrl image inCodeSet \
    inDefinedTermSet installUrl isBasedOn isBasedOnUrl isInvolvedInBiologicalProcess \
    isLocatedInSubcellularLocation isPartOf labelDetails layoutImage license logo mainEntityOfPage map maps \
    masthead merchantReturnLink missionCoveragePrioritiesPolicy newsUpdatesAndGuidelines noBylinesPolicy \
    originalMediaLink paymentUrl prescribingInfo publicTransportClosuresInfo publishingPrinciples \
    quarantineGuidelines relatedLink replyToUrl sameAs schoolClosuresInfo screenshot sdLicense season serviceUrl \
    shippingSettingsLink significantLink significantLinks speakable targetUrl thumbnailUrl tourBookingPage \
    trackingUrl travelBans unnamedSourcesPolicy url usageInfo verificationFactCheckingPolicy webFeed";
/// Those whose range has Date and not Text. Their strings have the datatype schema:Date.
const DATES: &str = "\
    applicationDeadline applicationStartDate availabilityEnds availabilityStarts birthDate commentTime dateCreated \
    dateDeleted dateIssued dateModified datePosted datePublished dateRead dateVehicleFirstRegistered deathDate \
    dissolutionDate endDate exceptDate expectedArrivalFrom expectedArrivalUntil expires foundingDate guidelineDate \
    lastReviewed legislationDate legislationDateVersion merchantReturnDays modelDate orderDate paymentDueDate \
    previousStartDate priceValidUntil productionDate purchaseDate releaseDate scheduledPaymentDate sdDatePublished \
    startDate uploadDate validFrom validThrough validUntil vehicleModelDate";
const PREFIXES: &str = "\
    brick csvw dcam dcat dcmitype dct dcterms dctype doap foaf odrl org owl prof prov qb rdf rdfs schema sh skos sosa \
    ssn time vann void xsd";

/// Each term's definition in JSON.
static TERMS: LazyLock<HashMap<&str, String>> = LazyLock::new(|| {
    let links = LINKS.split(' ').map(|name| (name, r#"{"@type":"@id"}"#.to_owned()));
    let dates = DATES.split(' ').map(|name| (name, r#"{"@type":"http://schema.org/Date"}"#.to_owned()));
    let prefixes = PREFIXES.split(' ').filter_map(|prefix| Some((prefix, prefixes::namespace(prefix)?)));
    let others = [
        ("id", "@id"),
        ("type", "@type"),
        ("dc", "http://purl.org/dc/elements/1.1/"),
        ("HTML", "http://www.w3.org/1999/02/22-rdf-syntax-ns#HTML"),
    ];
    links.chain(dates).chain(prefixes.chain(others).map(|(name, iri)| (name, format!("\"{iri}\"")))).collect()
});

/// Pages name it in every way: with either scheme or none, and by the URL of any of its terms.
pub fn is_its_url(url: &str) -> bool {
    let address = url.split_once("//").map_or(url, |(_, address)| address);
    let host = address.split(['/', '#', '?']).next().unwrap_or_default();
    ["schema.org", "www.schema.org"].iter().any(|own| host.eq_ignore_ascii_case(own))
}

/// The context with the terms that `document` may use, or with all. The library defines each anew for each document.
pub fn context_for(document: Option<&[u8]>) -> String {
    // A letter may be written as an escape.
    let hides_letters = |text: &&[u8]| {
        memchr::memmem::find_iter(text, b"\\u00").any(|at| matches!(text.get(at + 4), Some(b'4'..=b'7')))
    };
    let mut names: Vec<&str> = match document.filter(|text| !hides_letters(text)) {
        None => TERMS.keys().copied().collect(),
        Some(text) => {
            let word = |quote: usize| {
                let len = text[quote + 1..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                TERMS.get_key_value(std::str::from_utf8(&text[quote + 1..][..len]).ok()?).map(|(name, _)| *name)
            };
            memchr::memchr_iter(b'"', text).filter_map(word).collect()
        }
    };
    names.sort_unstable();
    names.dedup();
    let mut context = r#"{"@context":{"@vocab":"http://schema.org/""#.to_owned();
    names.iter().for_each(|name| _ = write!(context, ",\"{name}\":{}", TERMS[name]));
    context + "}}"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prefix_has_a_namespace_and_only_its_own_host_is_schema_org() {
        assert!(PREFIXES.split(' ').all(|prefix| TERMS.contains_key(prefix)));
        let urls = [
            "https://schema.org",
            "http://www.Schema.org/docs/jsonldcontext.json",
            "schema.org",
            "http://schema.org.example/",
        ];
        assert_eq!(urls.map(is_its_url), [true, true, true, false]);
    }
}

//! The warning for a well-known vocabulary that a crawl uses and does not hold.

use crate::server::{Server, reply, turtle};
use crate::support::{Outcome, Sandbox, trig};

const MAILBOX: &str = "<http://xmlns.com/foaf/0.1/mbox>";

fn crawl_with(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let people = format!("d: {{ d:a {MAILBOX} <mailto:a@d.example> }} e: {{ e:a {MAILBOX} <mailto:a@d.example> }}");
    sandbox.write("crawl.trig", trig(&(people + more)));
    sandbox
}

#[test]
fn the_warning_says_what_is_lost_and_its_commands_bring_it_back() {
    let sandbox = crawl_with("");
    let warning = sandbox.run("crawl.trig --out out --quiet");
    assert!(
        warning.contains("FOAF") && warning.contains("2 statements") && warning.contains("by mailbox"),
        "{warning}"
    );
    assert!(std::fs::read_to_string(sandbox.path("out/report.html")).unwrap().contains("by mailbox"));
    assert_eq!(sandbox.cat("out", "same-as"), "");

    let server = Server::new(|request, stream| match &*request.url {
        "http://xmlns.com/foaf/spec/index.rdf" => {
            turtle(stream, &format!("{MAILBOX} a owl:InverseFunctionalProperty ."))
        }
        _ => reply(stream, "404", ""),
    });
    let [fetch, flag] = Vec::from_iter(warning.split('`').skip(1).step_by(2))[..] else { panic!("{warning}") };
    Outcome::of(&mut server.command(&sandbox, fetch.strip_prefix("quadmill ").unwrap()), b"").succeeded();
    assert_eq!(sandbox.run(&format!("crawl.trig --out out --quiet {flag}")), "");
    assert_eq!(sandbox.rows("out", "same-as").len(), 1);
}

#[test]
fn only_its_own_axioms_show_that_a_vocabulary_is_there() {
    let axiom = format!("{{ {MAILBOX} a owl:InverseFunctionalProperty }}");
    for (more, settings, warns) in [
        (format!("<http://xmlns.com/foaf/0.1/> {axiom}"), "", false),
        (format!("<http://xmlns.com/foaf/spec/> {axiom}"), "", true),
        (format!("v: {{ v:mail rdfs:subPropertyOf {MAILBOX} ; owl:propertyDisjointWith {MAILBOX} }}"), "", true),
        (format!("<http://xmlns.com/foaf/0.1/> {axiom}"), "--set reason.blacklist=xmlns.com", false),
    ] {
        let stderr = crawl_with(&more).run(&format!("crawl.trig --out out --only identities --quiet {settings}"));
        assert_eq!(stderr.contains("FOAF"), warns, "{more}: {stderr}");
    }
}

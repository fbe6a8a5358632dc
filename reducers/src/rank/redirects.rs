use quadmill_stages::rank::documents::{Document, Hop, UrlFact};
use quadmill_stages::rank::jobs::redirects::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer {
    target: Vec<u8>,
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<UrlFact>, out: &mut Out) -> Result<()> {
        let url = facts.key()?;
        let Some(UrlFact::Redirect { to, .. }) = facts.next_record()? else {
            return out.documents.push(&Document { url, redirected_to: None });
        };
        to.clone_into(&mut self.target);
        while let Some(UrlFact::Redirect { to, .. }) = facts.next_record()? {
            if to != self.target {
                out.counters.ambiguous_redirects += 1;
                break;
            }
        }
        out.waiting.push(&Hop::Waiting { url: &self.target, from: url })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::rank::jobs::{Follow, Redirects};

    use crate::testing::{parse, run, text};

    #[test]
    fn a_redirect_overrides_a_source_and_its_smallest_target_is_followed() {
        let redirects = &parse("<a:old>\t<a:y>\n<a:old>\t<a:x>\n<a:older>\t<a:old>");
        let first = run(&Redirects { sources: &parse("<a:old>\n<a:x>\n<a:y>"), redirects });
        assert_eq!(text(&first.documents), ["<a:x>\t", "<a:y>\t"]);
        assert_eq!(first.counters.ambiguous_redirects, 1);
        let second = run(&Follow { resolved: &first.documents, waiting: &first.waiting });
        assert_eq!(text(&second.documents), ["<a:old>\t<a:x>"]);
        assert_eq!(second.waiting.lines(), 1);
    }
}

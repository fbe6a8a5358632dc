//! RDFa 1.1 in HTML. The numbers are those of the steps in §7.5 of RDFa Core 1.1.

mod markup;
mod names;
mod patterns;

use std::cell::RefCell;

use self::names::Prefixes;
use super::statements::{self, Excess, Statements, Term, iri, rdf};
use super::tree::{Child, Element, MOST_DEPTH, Tree};

const RDFA: &str = "http://www.w3.org/ns/rdfa#";
/// An element with none of these only hands on what it was given.
const ATTRIBUTES: [&str; 8] = ["about", "resource", "href", "src", "typeof", "property", "rel", "rev"];

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Reverse,
    InList,
}

/// The predicates that have `inlist` for one subject, each with its items so far.
type Lists = RefCell<Vec<(Term, Vec<Term>)>>;

/// The evaluation context, but for the prefixes.
#[derive(Clone, Copy)]
struct Context<'c> {
    parent_subject: &'c Term,
    parent_object: &'c Term,
    /// Predicates of the parent subject that wait for an object.
    incomplete: &'c [(Term, Direction)],
    lists: &'c Lists,
    language: Option<&'c str>,
    vocabulary: Option<&'c str>,
    depth: usize,
}

/// What steps 5 and 6 make of an element.
#[derive(Default)]
struct Resources {
    subject: Option<Term>,
    object: Option<Term>,
    /// What `typeof` is said of.
    typed: Option<Term>,
    /// The first of `resource`, `href` and `src`.
    target: Option<Term>,
    has_about: bool,
    has_relations: bool,
}

struct Walker<'t, 's, 'a> {
    statements: &'s mut Statements<'a>,
    prefixes: Prefixes<'t>,
}

pub fn read(tree: &Tree, statements: &mut Statements<'_>) -> Result<(), Excess> {
    let (page, start, lists) = (&statements.url(""), statements.triples.len(), &Lists::default());
    let context = Context {
        parent_subject: page,
        parent_object: page,
        incomplete: &[],
        lists,
        language: None,
        vocabulary: None,
        depth: 0,
    };
    Walker { statements, prefixes: Prefixes::default() }.children(tree.document(), context)?;
    patterns::copy(statements, start)
}

fn append(lists: &Lists, predicate: &Term, item: Option<&Term>) {
    let mut lists = lists.borrow_mut();
    let at = lists.iter().position(|(own, _)| own == predicate).unwrap_or_else(|| {
        lists.push((predicate.clone(), Vec::new()));
        lists.len() - 1
    });
    lists[at].1.extend(item.cloned());
}

impl<'t> Walker<'t, '_, '_> {
    fn children(&mut self, element: Element<'t>, context: Context<'_>) -> Result<(), Excess> {
        let context = Context { depth: context.depth + 1, ..context };
        let mut children = element.children().filter_map(Child::element).filter(|_| context.depth <= MOST_DEPTH);
        children.try_for_each(|child| self.element(child, context))
    }

    fn element(&mut self, element: Element<'t>, outer: Context<'_>) -> Result<(), Excess> {
        // 2 to 4.
        let declared = element.attribute("vocab").map(str::trim_ascii);
        let vocabulary = declared.filter(|it| !it.is_empty()).map(|reference| self.statements.url(reference));
        if let Some(vocabulary) = &vocabulary {
            let (page, uses) = (self.statements.url(""), iri(format!("{RDFA}usesVocabulary")));
            self.statements.add([&page, &uses, vocabulary], element.line())?;
        }
        let vocabulary = match &vocabulary {
            Some(Term::Iri(own)) => Some(&**own),
            _ => outer.vocabulary.filter(|_| declared.is_none()),
        };
        let context = Context { vocabulary, language: statements::own_language(element).or(outer.language), ..outer };
        let known_prefixes = self.prefixes.0.len();
        self.prefixes.declare(element);
        if outer.depth == 1 || element.attributes().any(|(name, _)| ATTRIBUTES.contains(&name)) {
            // Each CURIE is sought among all prefixes.
            let curies: usize = element.attributes().map(|(_, value)| value.matches(':').count()).sum();
            self.statements.spend(curies * (self.prefixes.0.len() / 64), element.line())?;
            self.describe(element, context)?;
        } else {
            self.children(element, context)?;
        }
        self.prefixes.0.truncate(known_prefixes);
        Ok(())
    }

    /// The words of an attribute that name something. Beside `property`, a plain word in `rel` is HTML's own.
    fn names(&self, element: Element<'_>, attribute: &str, context: Context<'_>) -> Vec<Term> {
        let words = words(element, attribute).into_iter().flatten();
        let names = words.filter_map(|word| self.prefixes.name(word, context.vocabulary, self.statements));
        names.filter(|name| attribute == "typeof" || !matches!(name, Term::Blank(_))).collect()
    }

    /// 5 and 6.
    fn resources(&mut self, element: Element<'_>, context: Context<'_>) -> Resources {
        let has = |name| element.attribute(name).is_some();
        let resource = |name| self.prefixes.resource(element.attribute(name)?, self.statements);
        let link = || element.attribute("href").or_else(|| element.attribute("src")).map(|it| self.statements.url(it));
        let (about, target) = (resource("about"), resource("resource").or_else(link));
        let has_relations = ["rel", "rev"].iter().any(|name| words(element, name).is_some());
        let (has_about, has_type, inherited) = (about.is_some(), has("typeof"), || context.parent_object.clone());
        let page = (context.depth == 1).then(|| self.statements.url(""));
        let mut found = Resources { target: target.clone(), has_about, has_relations, ..Resources::default() };
        if has_relations {
            found.subject = about.clone().or(page).or_else(|| Some(inherited()));
            found.object = target.or_else(|| (has_type && !has_about).then(|| self.statements.fresh_node()));
            found.typed = about.or_else(|| found.object.clone()).filter(|_| has_type);
        } else if has("property") && !has("content") && !has("datatype") {
            let named = about.or(page);
            found.subject = named.clone().or_else(|| Some(inherited()));
            if has_type {
                found.object = named.is_none().then(|| target.unwrap_or_else(|| self.statements.fresh_node()));
                found.typed = named.or_else(|| found.object.clone());
            }
        } else {
            let is_page_part = matches!(element.name(), "head" | "body");
            found.subject = (about.or(target).or(page))
                .or_else(|| (has_type && !is_page_part).then(|| self.statements.fresh_node()))
                .or_else(|| (has_type || has("property")).then(inherited));
            found.typed = found.subject.clone().filter(|_| has_type);
        }
        found
    }

    fn describe(&mut self, element: Element<'t>, context: Context<'_>) -> Result<(), Excess> {
        let (mut found, line) = (self.resources(element, context), element.line());
        let Some(subject) = &found.subject.take() else { return self.children(element, context) };
        self.statements.spend(statements::len(subject), line)?;
        // 7.
        if let Some(typed) = &found.typed {
            self.names(element, "typeof", context)
                .iter()
                .try_for_each(|class| self.statements.add([typed, &rdf("type"), class], line))?;
        }
        // 8. The lists that are open are those of the parent subject.
        let own_lists = Lists::default();
        let lists = if subject != context.parent_subject || context.depth == 1 { &own_lists } else { context.lists };
        // 9 and 10.
        let in_list = element.attribute("inlist").is_some();
        let forward = if in_list { Direction::InList } else { Direction::Forward };
        let mut relations = Vec::new();
        for (attribute, direction) in [("rel", forward), ("rev", Direction::Reverse)] {
            relations.extend(self.names(element, attribute, context).into_iter().map(|name| (name, direction)));
        }
        match &found.object {
            Some(object) => self.complete(subject, &std::mem::take(&mut relations), object, lists, line)?,
            None if relations.is_empty() => {}
            None => {
                relations
                    .iter()
                    .filter(|(_, it)| *it == Direction::InList)
                    .for_each(|(name, _)| append(lists, name, None));
                found.object = Some(self.statements.fresh_node());
            }
        }
        // 11.
        let properties =
            Vec::from_iter(self.names(element, "property", context).into_iter().map(|name| (name, forward)));
        if !properties.is_empty() {
            let value = self.value(element, &found, context)?;
            self.complete(subject, &properties, &value, lists, line)?;
        }
        // 12 to 14.
        self.complete(context.parent_subject, context.incomplete, subject, context.lists, line)?;
        let parent_object = found.object.as_ref().unwrap_or(subject);
        self.children(
            element,
            Context { parent_subject: subject, parent_object, incomplete: &relations, lists, ..context },
        )?;
        own_lists.take().iter().try_for_each(|(predicate, items)| self.add_list(subject, predicate, items, line))
    }

    fn complete(
        &mut self,
        subject: &Term,
        predicates: &[(Term, Direction)],
        object: &Term,
        lists: &Lists,
        line: u64,
    ) -> Result<(), Excess> {
        predicates.iter().try_for_each(|(predicate, direction)| match direction {
            Direction::Forward => self.statements.add([subject, predicate, object], line),
            Direction::Reverse => self.statements.add([object, predicate, subject], line),
            Direction::InList => {
                append(lists, predicate, Some(object));
                self.statements.spend(statements::len(object) + lists.borrow().len(), line)
            }
        })
    }

    fn add_list(&mut self, subject: &Term, predicate: &Term, items: &[Term], line: u64) -> Result<(), Excess> {
        let mut rest = rdf("nil");
        for item in items.iter().rev() {
            let node = self.statements.fresh_node();
            self.statements.add([&node, &rdf("first"), item], line)?;
            self.statements.add([&node, &rdf("rest"), &rest], line)?;
            rest = node;
        }
        self.statements.add([subject, predicate, &rest], line)
    }

    /// 11, with the rules of HTML for `<time>`.
    fn value(&mut self, element: Element<'_>, found: &Resources, context: Context<'_>) -> Result<Term, Excess> {
        let (content, time) = (element.attribute("content"), element.attribute("datetime"));
        let has_datatype = element.attribute("datatype").is_some();
        let is_time = content.is_none() && (time.is_some() || element.name() == "time");
        if !has_datatype && content.is_none() && time.is_none() {
            let target = found.target.as_ref().filter(|_| !found.has_relations);
            if let Some(resource) = target.or(found.typed.as_ref().filter(|_| !found.has_about)) {
                return Ok(resource.clone());
            }
        }
        let datatype = self.names(element, "datatype", context).pop();
        let text = match (&datatype, content.or(time)) {
            (Some(datatype), _) if [rdf("XMLLiteral"), rdf("HTML")].contains(datatype) => {
                markup::content(element, *datatype == rdf("XMLLiteral"), self.statements)?
            }
            (_, Some(text)) => text.to_owned(),
            (_, None) => self.statements.text_of(element)?,
        };
        Ok(match datatype {
            Some(datatype) => statements::typed(text, datatype),
            None if is_time && !has_datatype => statements::time(text, context.language),
            None => statements::plain(text, context.language),
        })
    }
}

/// The words of an attribute, if it counts as being there.
fn words<'t>(element: Element<'t>, attribute: &str) -> Option<Vec<&'t str>> {
    let mut words = Vec::from_iter(element.attribute(attribute)?.split_ascii_whitespace());
    if matches!(attribute, "rel" | "rev") && element.attribute("property").is_some() {
        words.retain(|word| word.contains(':'));
        return Some(words).filter(|words| !words.is_empty());
    }
    Some(words)
}

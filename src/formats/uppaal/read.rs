//! One template of a file as a model.

use std::collections::BTreeSet;

use super::declarations::{self, PREDEFINED, Priorities};
use super::system::{Choice, System, Template};
use super::template::Reader;
use super::xml::{COMMENT, Document, Element, Text};
use crate::automata::general::Automaton;
use crate::formats::code::scope::{Declared, MAX_NAMES, Scope};
use crate::formats::code::tokens::{Tokens, comments};
use crate::formats::fault::{Fault, Faults, Refusal};
use crate::formats::notes::Notes;
use crate::formats::process::Process;

/// How many blocks enclose the global declarations.
const GLOBAL_DEPTH: usize = 1;

pub fn read(text: &str, wanted: Option<&str>) -> Result<Automaton, Refusal> {
    let (mut scope, mut notes) = (Scope::default(), Notes::default());
    let process = read_process(&Document::parse(text)?, wanted, &mut scope, &mut notes)?;
    process.into_model(&notes, &scope.budget)
}

fn read_process(
    document: &Document<'_>,
    wanted: Option<&str>,
    scope: &mut Scope,
    notes: &mut Notes,
) -> Result<Process, Refusal> {
    let root = document.root();
    let templates = Template::all(root)?;
    if root.name() != "nta" || templates.is_empty() {
        let detail = format!("expected UPPAAL's <nta> with a <template> in it, found <{}>", root.name());
        return Err(Fault::new(root.line(), detail).into());
    }
    let shared = root.children().filter(|part| part.name() != "template").flat_map(Element::subtree);
    document.outer_comments().chain(shared).try_for_each(|element| read_notes(element, notes))?;

    let mut priorities = Priorities::default();
    scope.open_block();
    declare(Tokens::of(PREDEFINED, root.line())?, scope, &mut priorities)?;
    scope.open_block();
    root.all("declaration").try_for_each(|block| declare(block.text().tokens()?, scope, &mut priorities))?;

    // The arguments of a process see the system declarations, and its template does not.
    scope.open_block();
    let blocks: Vec<Text> =
        ["instantiation", "system"].iter().filter_map(|name| root.first(name)).map(Element::text).collect();
    let mut system = System::default();
    blocks.iter().try_for_each(|block| system.read(block.tokens()?, scope, &mut priorities))?;
    let noted =
        notes.template.clone().filter(|noted| templates.iter().any(|template| template.name == *noted));
    let choice = system.choose(&templates, wanted.or(noted.as_deref()))?;
    let Choice { template, name, .. } = choice;
    let parameters =
        template.element.first("parameter").map_or(Text { text: "".into(), line: 1 }, Element::text);
    let parameters = system.bind(&choice, parameters.tokens()?, scope)?;
    scope.close_block();

    scope.open_block();
    parameters.into_iter().try_for_each(|(name, meaning)| scope.define(name, meaning))?;
    scope.open_block();
    template
        .element
        .all("declaration")
        .try_for_each(|block| declare(block.text().tokens()?, scope, &mut priorities))?;
    template.element.subtree().try_for_each(|element| read_notes(element, notes))?;

    // What is global belongs to a template that does not use it only if there is no other.
    let is_alone = templates.len() == 1 || noted.as_ref() == Some(&template.name);
    if !is_alone && noted.is_some() {
        // The file is an export, whose notes on outputs are about the template that it names.
        notes.outputs.clear();
    }
    let is_kept = |declared: &Declared| is_alone || declared.depth > GLOBAL_DEPTH;
    let mut faults = Faults::default();
    let process = Reader::new(scope, &priorities, &mut faults).read(template.element, notes, is_kept);
    let Some(mut process) = faults.note(process) else { return Err(faults.into()) };

    let others = templates.iter().filter(|other| !std::ptr::eq(*other, template));
    let (elsewhere, owners) = (listed_locations(others, notes), system.names(&templates));
    let is_elsewhere = |listed: &str| {
        let owner = listed.split_once('.').map(|(owner, _)| owner);
        elsewhere.contains(listed)
            || owner.is_some_and(|owner| owner != name && owner != template.name && owners.contains(owner))
    };
    process.follow_accepting(notes, &[name, &template.name], is_elsewhere, &mut faults);
    if faults.is_empty() { Ok(process) } else { Err(faults.into()) }
}

fn declare(mut tokens: Tokens<'_>, scope: &mut Scope, priorities: &mut Priorities) -> Result<(), Fault> {
    while !tokens.is_empty() {
        declarations::declare(&mut tokens, scope, priorities)?;
    }
    Ok(())
}

/// Reads the notes in whatever comments an element holds.
fn read_notes(element: Element<'_>, notes: &mut Notes) -> Result<(), Fault> {
    let is_comment = |label: Element<'_>| label.name() == "label" && label.attribute("kind") == "comments";
    match element.name() {
        "location" => {
            // On a location, `@accepting` needs no name.
            let mut texts =
                element.all("label").filter(|label| is_comment(*label)).map(Element::text).peekable();
            let name = texts.peek().map(|_| element.given_name().unwrap_or_else(|| element.attribute("id")));
            texts.try_for_each(|Text { text, line }| {
                notes.read_about(&text, line, name.as_deref().unwrap_or_default())
            })
        }
        "transition" => element
            .all("label")
            .filter(|label| is_comment(*label))
            .map(Element::text)
            .try_for_each(|Text { text, line }| notes.read(&text, line)),
        COMMENT | "comment" => {
            let Text { text, line } = element.text();
            notes.read(&text, line)
        }
        "declaration" | "instantiation" | "system" | "parameter" | "formula" | "label" => {
            let Text { text, line } = element.text();
            let has_notes = text.contains('@') && !is_comment(element);
            comments(if has_notes { &text } else { "" }, line)
                .try_for_each(|comment| notes.read(comment.text, comment.line))
        }
        _ => Ok(()),
    }
}

/// Those names in `@accepting` notes that are locations of these templates.
fn listed_locations<'a, 'n>(
    templates: impl Iterator<Item = &'a Template<'a>>,
    notes: &'n Notes,
) -> BTreeSet<&'n str> {
    let listed: BTreeSet<&str> =
        notes.accepting.iter().flat_map(|list| list.identifiers()).take(MAX_NAMES).collect();
    let locations =
        templates.filter(|_| !listed.is_empty()).flat_map(|template| template.element.all("location"));
    locations.filter_map(|location| listed.get(&*location.given_name()?).copied()).collect()
}

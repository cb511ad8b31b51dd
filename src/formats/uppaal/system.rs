//! The system declarations, which make processes of templates; and the choice of one to read.

use std::collections::BTreeSet;

use super::declarations::{self, Priorities};
use super::xml::Element;
use crate::formats::code::scope::{MAX_NAME_BYTES, MAX_NAMES, Scope};
use crate::formats::code::tokens::Tokens;
use crate::formats::fault::{Fault, Refusal};

const MAX_TEMPLATES: usize = 10_000;

pub struct Template<'a> {
    pub name: String,
    pub element: Element<'a>,
}

impl<'a> Template<'a> {
    pub fn all(root: Element<'a>) -> Result<Vec<Self>, Fault> {
        let mut templates = Vec::new();
        for element in root.all("template") {
            Fault::check(element.line(), templates.len() + 1, MAX_TEMPLATES, "templates")?;
            let name = element.given_name().unwrap_or_else(|| format!("Template{}", templates.len() + 1));
            Fault::check(element.line(), name.len(), MAX_NAME_BYTES, "bytes in a template's name")?;
            templates.push(Self { name, element });
        }
        Ok(templates)
    }

    fn has_parameters(&self) -> bool {
        let parameters = self.element.first("parameter").map(Element::text);
        parameters.is_some_and(|text| !text.tokens().is_ok_and(|tokens| tokens.is_empty()))
    }
}

/// `name = template(arguments);`
struct Instance<'a> {
    name: &'a str,
    template: &'a str,
    /// From after the opening bracket.
    arguments: Tokens<'a>,
}

#[derive(Default)]
pub struct System<'a> {
    instances: Vec<Instance<'a>>,
    /// The names in the `system` line.
    processes: BTreeSet<&'a str>,
}

pub struct Choice<'a> {
    pub template: &'a Template<'a>,
    /// The name under which it was chosen.
    pub name: &'a str,
    pub arguments: Option<Tokens<'a>>,
}

impl<'a> System<'a> {
    pub fn read(
        &mut self,
        mut tokens: Tokens<'a>,
        scope: &mut Scope,
        priorities: &mut Priorities,
    ) -> Result<(), Fault> {
        while !tokens.is_empty() {
            let first = tokens.peek();
            Fault::check(first.line, self.instances.len().max(self.processes.len()), MAX_NAMES, "processes")?;
            match (first.text, tokens.second().text) {
                ("system", _) => {
                    while tokens.take(&["system", ",", "<"]).is_some() && self.processes.len() <= MAX_NAMES {
                        self.processes.insert(tokens.name()?.text);
                    }
                }
                // A process with parameters of its own is a template again, which is not followed up.
                (_, "(") if first.is_name() && !is_closed_instance(&tokens) => {}
                (name, "=" | ":=" | "(") if first.is_name() => {
                    tokens.skip_to(&["=", ":="]);
                    tokens.advance();
                    let template = tokens.name()?.text;
                    let mut arguments = tokens.clone();
                    arguments.expect("(")?;
                    self.instances.push(Instance { name, template, arguments });
                }
                _ => {
                    declarations::declare(&mut tokens, scope, priorities)?;
                    continue;
                }
            }
            tokens.skip_to(&[";"]);
            tokens.advance();
        }
        Ok(())
    }

    /// `wanted` is the name of a template or a process, or a template with arguments.
    pub fn choose(
        &'a self,
        templates: &'a [Template<'a>],
        wanted: Option<&'a str>,
    ) -> Result<Choice<'a>, Refusal> {
        let named = |name: &str| templates.iter().find(|template| template.name == name);
        let undecided = || Refusal::Choices(self.choices(templates));
        let template = match (wanted.map(str::trim), templates) {
            (None, [only]) if self.processes.len() <= 1 => only,
            (None, _) => return Err(undecided()),
            (Some(wanted), _) => {
                if let Some((name, arguments)) = wanted.split_once('(') {
                    let template = named(name.trim_end()).ok_or_else(undecided)?;
                    let arguments = Some(Tokens::of(arguments, template.element.line())?);
                    return Ok(Choice { template, name: &template.name, arguments });
                }
                if let Some(instance) = self.instances.iter().find(|instance| instance.name == wanted) {
                    return Ok(instance.of(named(instance.template).ok_or_else(undecided)?));
                }
                named(wanted).ok_or_else(undecided)?
            }
        };
        let mut instances: Vec<_> =
            self.instances.iter().filter(|instance| instance.template == template.name).collect();
        if instances.iter().any(|instance| self.processes.contains(instance.name)) {
            instances.retain(|instance| self.processes.contains(instance.name));
        }
        match instances[..] {
            [only] => Ok(only.of(template)),
            [_, _, ..] if template.has_parameters() => {
                let names: Vec<&str> = instances.iter().take(50).map(|instance| instance.name).collect();
                let detail = format!(
                    "several processes give `{}` its arguments; choose one of them as the template: {}",
                    template.name,
                    names.join(", ")
                );
                Err(Fault::new(template.element.line(), detail).into())
            }
            _ => Ok(Choice { template, name: &template.name, arguments: None }),
        }
    }

    /// The names of all templates and processes.
    pub fn names(&self, templates: &'a [Template<'_>]) -> BTreeSet<&'a str> {
        templates
            .iter()
            .map(|template| &*template.name)
            .chain(self.instances.iter().map(|instance| instance.name))
            .collect()
    }

    /// The templates, and then the processes that give arguments to one.
    fn choices(&self, templates: &[Template<'_>]) -> Vec<String> {
        let with_parameters: BTreeSet<&str> = templates
            .iter()
            .filter(|template| template.has_parameters())
            .map(|template| &*template.name)
            .collect();
        let instances = self.instances.iter().filter(|instance| with_parameters.contains(instance.template));
        let names =
            templates.iter().map(|template| &*template.name).chain(instances.map(|instance| instance.name));
        names.map(|name| format!("{name:.100}")).collect()
    }
}

/// Whether the tokens go on as `name() = …`.
fn is_closed_instance(tokens: &Tokens<'_>) -> bool {
    let mut ahead = tokens.clone();
    ahead.advance();
    ahead.take(&["("]).and(ahead.take(&[")"])).and(ahead.take(&["=", ":="])).is_some()
}

impl<'a> Instance<'a> {
    fn of(&self, template: &'a Template<'a>) -> Choice<'a> {
        Choice { template, name: self.name, arguments: Some(self.arguments.clone()) }
    }
}

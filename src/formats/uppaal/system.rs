//! The system declarations, which make processes of templates; and the choice of one to read.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations::{self, Priorities};
use super::xml::Element;
use crate::formats::code::scope::{MAX_NAME_BYTES, MAX_NAMES, Meaning, Scope};
use crate::formats::code::tokens::{Token, Tokens};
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

/// `name(parameters) = base(arguments);`, where the base is a template or an earlier instance.
struct Instance<'a> {
    name: &'a str,
    /// The position of its base, unless that is a template.
    base: Option<usize>,
    /// The template at the end of the chain of bases.
    template: &'a str,
    /// Both from after the opening bracket.
    parameters: Option<Tokens<'a>>,
    arguments: Tokens<'a>,
}

#[derive(Default)]
pub struct System<'a> {
    instances: Vec<Instance<'a>>,
    positions: BTreeMap<&'a str, usize>,
    /// The names in the `system` line.
    processes: BTreeSet<&'a str>,
}

pub struct Choice<'a> {
    pub template: &'a Template<'a>,
    /// The name under which it was chosen.
    pub name: &'a str,
    instance: Option<&'a Instance<'a>>,
    /// Those that were given with the name.
    arguments: Option<Tokens<'a>>,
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
                (name, "=" | ":=" | "(") if first.is_name() => {
                    tokens.advance();
                    let mut inside = tokens.clone();
                    let parameters = inside.take(&["("]).map(|_| inside);
                    tokens.skip_to(&["=", ":=", ";"]);
                    if tokens.take(&["=", ":="]).is_some() {
                        self.instantiate(name, parameters, tokens.clone())?;
                    }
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

    /// `tokens` begin with the base's name.
    fn instantiate(
        &mut self,
        name: &'a str,
        parameters: Option<Tokens<'a>>,
        mut tokens: Tokens<'a>,
    ) -> Result<(), Fault> {
        let base_name = tokens.name()?.text;
        tokens.expect("(")?;
        let base = self.positions.get(base_name).copied();
        let template = base.map_or(base_name, |at| self.instances[at].template);
        self.positions.entry(name).or_insert(self.instances.len());
        self.instances.push(Instance { name, base, template, parameters, arguments: tokens });
        Ok(())
    }

    /// Gives each parameter of the chosen template its meaning, by passing arguments down the chain of bases.
    pub fn bind<'p>(
        &self,
        choice: &Choice<'a>,
        mut parameters: Tokens<'p>,
        scope: &mut Scope,
    ) -> Result<Vec<(Token<'p>, Meaning)>, Fault> {
        let (mut arguments, mut outer) = (choice.arguments.clone(), Vec::new());
        for instance in
            std::iter::successors(choice.instance, |instance| Some(&self.instances[instance.base?]))
        {
            let mut own = instance.parameters.clone().map_or_else(|| Tokens::of("", 1), Ok)?;
            outer = bound_within(outer, &mut own, arguments, scope)?;
            arguments = Some(instance.arguments.clone());
        }
        bound_within(outer, &mut parameters, arguments, scope)
    }

    /// `wanted` is the name of a template or a process, perhaps with arguments.
    pub fn choose(
        &'a self,
        templates: &'a [Template<'a>],
        wanted: Option<&'a str>,
    ) -> Result<Choice<'a>, Refusal> {
        let undecided = || Refusal::Choices(self.choices(templates));
        let template = match (wanted.map(str::trim), templates) {
            (None, [only]) if self.processes.len() <= 1 => only,
            (None, _) => return Err(undecided()),
            (Some(wanted), _) => {
                let (name, arguments) = wanted
                    .split_once('(')
                    .map_or((wanted, None), |(name, rest)| (name.trim_end(), Some(rest)));
                let instance = self.positions.get(name).map(|&at| &self.instances[at]);
                let template_name = instance.map_or(name, |instance| instance.template);
                let template =
                    templates.iter().find(|template| template.name == template_name).ok_or_else(undecided)?;
                if instance.is_some() || arguments.is_some() {
                    let arguments =
                        arguments.map(|text| Tokens::of(text, template.element.line())).transpose()?;
                    return Ok(Choice { template, name, instance, arguments });
                }
                template
            }
        };
        let mut instances: Vec<_> =
            self.instances.iter().filter(|instance| instance.template == template.name).collect();
        let is_running = |instance: &&Instance<'_>| self.processes.contains(instance.name);
        if self.processes.contains(&*template.name) {
            instances.clear();
        } else if instances.iter().any(is_running) {
            instances.retain(is_running);
        }
        match instances[..] {
            [only] => Ok(Choice { template, name: only.name, instance: Some(only), arguments: None }),
            [_, _, ..] if template.has_parameters() => {
                let names: Vec<&str> = instances.iter().take(50).map(|instance| instance.name).collect();
                let detail = format!(
                    "several processes give `{}` its arguments; choose one of them as the template: {}",
                    template.name,
                    names.join(", ")
                );
                Err(Fault::new(template.element.line(), detail).into())
            }
            _ => Ok(Choice { template, name: &template.name, instance: None, arguments: None }),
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

/// Binds parameters to arguments that may use the `outer` parameters.
fn bound_within<'p>(
    outer: Vec<(Token<'_>, Meaning)>,
    parameters: &mut Tokens<'p>,
    arguments: Option<Tokens<'_>>,
    scope: &mut Scope,
) -> Result<Vec<(Token<'p>, Meaning)>, Fault> {
    scope.open_block();
    outer.into_iter().try_for_each(|(name, meaning)| scope.define(name, meaning))?;
    let bound = declarations::parameters(parameters, arguments, scope);
    scope.close_block();
    bound
}

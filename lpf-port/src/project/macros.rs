//! The preprocessor's macros, and their expansion.

use std::collections::HashMap;
use std::ops::Range;

use crate::syntax::{split_directive, split_word};

/// How deep macros may refer to each other.
const MAX_DEPTH: usize = 100;
/// How many macros one line may expand, with those within them.
const MAX_EXPANSIONS: usize = 10_000;
/// How long one expansion may be.
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Macro {
    parameters: Option<Vec<String>>,
    pub body: String,
}

#[derive(Clone, Debug, Default)]
pub struct Macros(HashMap<String, Macro>);

/// A macro in a line, and what it stands for.
pub struct Expansion {
    pub range: Range<usize>,
    pub text: String,
    /// The macro, and those that it led to.
    pub names: Vec<String>,
}

/// An expansion is beyond the limits.
pub struct TooLarge;

impl Macros {
    /// From definitions as `-D` takes them.
    pub fn given(definitions: &[String]) -> Self {
        let mut macros = Self::default();
        for definition in definitions {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            macros.follow(&format!("#define {name} {value}"));
        }
        macros
    }

    pub fn get(&self, name: &str) -> Option<&Macro> {
        self.0.get(name)
    }

    /// Carries out a `#define` or `#undef`, and gives the macro's name.
    pub fn follow<'t>(&mut self, directive: &'t str) -> Option<&'t str> {
        let (word, rest) = split_directive(directive);
        let (name, rest) = split_word(rest);
        match word {
            "undef" => drop(self.0.remove(name)),
            "define" => {
                let list = rest.strip_prefix('(').and_then(|rest| rest.split_once(')'));
                let names =
                    |list: &str| list.split(',').map(|name| name.trim().to_owned()).collect();
                let parameters = list.map(|(list, _)| names(list));
                // An empty comment pastes tokens, but only once the arguments are in.
                let body = list.map_or(rest, |(_, body)| body).replace("/**/", "##");
                let body = without_comments(&body).trim().to_owned();
                self.0.insert(name.to_owned(), Macro { parameters, body });
            }
            _ => return None,
        }
        Some(name)
    }

    pub fn expansions(&self, text: &str) -> Result<Vec<Expansion>, TooLarge> {
        self.find(text, &mut Vec::new(), &mut (0..MAX_EXPANSIONS))
    }

    pub fn expand(&self, text: &str) -> Result<String, TooLarge> {
        Ok(substitute(text, &self.expansions(text)?))
    }

    fn find(
        &self,
        text: &str,
        open: &mut Vec<String>,
        budget: &mut Range<usize>,
    ) -> Result<Vec<Expansion>, TooLarge> {
        let mut found: Vec<Expansion> = Vec::new();
        if self.0.is_empty() {
            return Ok(found);
        }
        for word in words(text) {
            let name = &text[word.clone()];
            let is_spent = found.last().is_some_and(|last| word.start < last.range.end);
            let Some(definition) = self
                .get(name)
                .filter(|_| !is_spent && !open.iter().any(|o| o == name))
            else {
                continue;
            };
            if open.len() >= MAX_DEPTH || budget.next().is_none() {
                return Err(TooLarge);
            }
            let mut names = vec![name.to_owned()];
            let mut expand = |text: &str, open: &mut Vec<String>| {
                let inner = self.find(text, open, budget)?;
                let text = substitute(text, &inner);
                names.extend(inner.into_iter().flat_map(|inner| inner.names));
                if text.len() > MAX_BYTES {
                    Err(TooLarge)
                } else {
                    Ok(text)
                }
            };
            let (mut body, mut end) = (definition.body.clone(), word.end);
            if let Some(parameters) = &definition.parameters {
                let Some((arguments, length)) =
                    arguments(&text[end..]).filter(|(a, _)| a.len() == parameters.len())
                else {
                    continue;
                };
                // An empty name counts the depth without hiding a macro.
                open.push(String::new());
                let arguments = arguments
                    .iter()
                    .map(|argument| expand(argument.trim(), open));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                open.pop();
                body = with_arguments(&body, parameters, &arguments);
                end += length;
            }
            let pasted: Vec<_> = body.split("##").map(str::trim).collect();
            open.push(name.to_owned());
            let text = expand(&pasted.concat(), open)?;
            open.pop();
            found.push(Expansion {
                range: word.start..end,
                text,
                names,
            });
        }
        Ok(found)
    }
}

fn with_arguments(body: &str, parameters: &[String], arguments: &[String]) -> String {
    let uses = words(body).into_iter().filter_map(|range| {
        let index = parameters
            .iter()
            .position(|name| *name == body[range.clone()])?;
        Some(Expansion {
            range,
            text: arguments[index].clone(),
            names: Vec::new(),
        })
    });
    substitute(body, &uses.collect::<Vec<_>>())
}

fn substitute(text: &str, expansions: &[Expansion]) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for expansion in expansions {
        result += &text[copied..expansion.range.start];
        result += &expansion.text;
        copied = expansion.range.end;
    }
    result + &text[copied..]
}

pub fn without_comments(text: &str) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for (at, _) in unquoted(text) {
        if at >= copied && text[at..].starts_with("/*") {
            result = result + &text[copied..at] + " ";
            copied = text[at + 2..]
                .find("*/")
                .map_or(text.len(), |length| at + length + 4);
        }
    }
    result + &text[copied..]
}

/// The characters outside character constants, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut quote = None;
    text.char_indices().filter(move |&(_, character)| {
        let was_open = quote.is_some();
        quote = match quote {
            Some(open) => (open != character).then_some(open),
            None => matches!(character, '\'' | '"').then_some(character),
        };
        !was_open && quote.is_none()
    })
}

/// The runs of letters, digits and underscores outside character constants.
pub fn words(text: &str) -> Vec<Range<usize>> {
    let mut words: Vec<Range<usize>> = Vec::new();
    for (at, _) in unquoted(text).filter(|&(_, c)| c.is_ascii_alphanumeric() || c == '_') {
        match words.last_mut() {
            Some(word) if word.end == at => word.end += 1,
            _ => words.push(at..at + 1),
        }
    }
    words
}

/// The items of the parenthesised list that `text` begins with, and its length.
fn arguments(text: &str) -> Option<(Vec<&str>, usize)> {
    let mut start = text.len() - text.trim_start().strip_prefix('(')?.len();
    let mut items = Vec::new();
    let mut depth = 0;
    for (at, character) in unquoted(text) {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if (character, depth) == (',', 1) || (character, depth) == (')', 0) {
            items.push(&text[start..at]);
            start = at + 1;
            if depth == 0 {
                return Some((items, start));
            }
        }
    }
    None
}

//! Which of a crate's top-level modules use which, read from its source.
//!
//! A use is a path from the crate's root, or a call of a method that one module adds to another's type. Types
//! are not inferred: such a call is seen on `self`, on the type's name, and on a variable named for the type.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// What `lib.rs` or `main.rs` itself defines.
pub const ROOT: &str = "crate";

/// Fields that the machine holds for a module above it.
const HELD: [(&str, &str, &str); 2] =
    [("machine", "services", "services"), ("machine", "quickened", "quick")];

/// For each module, those that it uses, each with one place where it does.
pub type Graph = BTreeMap<String, BTreeMap<String, String>>;

enum Token {
    Word(String),
    Group(Delimiter, Vec<Token>),
}

impl Token {
    fn all(stream: TokenStream) -> Vec<Self> {
        let token = |tree| match tree {
            TokenTree::Group(group) => Self::Group(group.delimiter(), Self::all(group.stream())),
            other => Self::Word(other.to_string()),
        };
        stream.into_iter().map(token).collect()
    }

    fn word(&self) -> &str {
        if let Self::Word(word) = self { word } else { "" }
    }

    /// The first name of each path in a tree of paths.
    fn heads(&self) -> Vec<&str> {
        match self {
            Self::Word(word) => vec![word],
            Self::Group(_, inner) => inner
                .split(|token| token.word() == ",")
                .filter_map(<[_]>::first)
                .flat_map(Self::heads)
                .collect(),
        }
    }

    fn words(&self) -> Vec<&str> {
        match self {
            Self::Word(word) => vec![word],
            Self::Group(_, inner) => inner.iter().flat_map(Self::words).collect(),
        }
    }
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    file: &'a str,
    module: &'a str,
    /// How many times `super` leads to the root.
    depth: usize,
    /// The type of the enclosing `impl`, in lower case.
    own: &'a str,
}

enum Use {
    Name(String),
    Member(String, String),
}

#[derive(Default)]
struct Facts {
    /// The module behind each name that the root imports.
    imported: BTreeMap<String, String>,
    types: BTreeSet<(String, String)>,
    /// By type and name: the modules that define such a method.
    methods: BTreeMap<(String, String), BTreeSet<String>>,
    uses: Vec<(String, String, Use)>,
}

/// The type in the heading of an `impl`, and whether that is of a trait.
fn implemented(heading: &[&str]) -> (String, bool) {
    let mut depth = 0;
    let outer = heading.iter().take_while(|&&word| word != "where").filter(|&&word| {
        depth += i32::from(word == "<") - i32::from(word == ">");
        depth == 0 && word.starts_with(char::is_uppercase)
    });
    (outer.last().unwrap_or(&"").to_lowercase(), heading.contains(&"for"))
}

impl Facts {
    fn note(&mut self, scope: Scope, used: Use) {
        self.uses.push((scope.module.into(), scope.file.into(), used));
    }

    fn read(&mut self, tokens: &[Token], scope: Scope) {
        let words: Vec<_> = tokens.iter().map(Token::word).collect();
        let (to_root, mut start) = (["super", ":", ":"].repeat(scope.depth), 0);
        for (at, token) in tokens.iter().enumerate() {
            let (before, item) = (&words[..at], &words[start..at]);
            if before.ends_with(&["crate", ":", ":"]) || scope.depth > 0 && before.ends_with(&to_root) {
                token.heads().into_iter().for_each(|name| self.note(scope, Use::Name(name.into())));
            }
            if scope.depth == 0 {
                self.read_in_root(token, item, &words[at + 1..], scope);
            }
            match (before, token) {
                ([.., "struct" | "enum"], Token::Word(name)) => {
                    self.types.insert((scope.module.into(), name.to_lowercase()));
                }
                ([.., receiver, "."] | [.., receiver, ":", ":"], Token::Word(name)) => {
                    let receiver = receiver.to_lowercase();
                    let of = if receiver == "self" { scope.own.into() } else { receiver };
                    let is_field = before.ends_with(&["."]) && words.get(at + 1) != Some(&"");
                    if !is_field || HELD.iter().any(|held| held.1 == name) {
                        self.note(scope, Use::Member(of, name.clone()));
                    }
                }
                (_, Token::Group(Delimiter::Brace, inner))
                    if item.contains(&"impl") && !item.contains(&"fn") =>
                {
                    let (own, is_of_trait) = implemented(item);
                    for pair in inner.windows(2).filter(|pair| pair[0].word() == "fn" && !is_of_trait) {
                        let method = (own.clone(), pair[1].word().into());
                        self.methods.entry(method).or_default().insert(scope.module.into());
                    }
                    self.read(inner, Scope { own: &own, ..scope });
                }
                ([.., "mod", _], Token::Group(_, inner)) => {
                    self.read(inner, Scope { depth: scope.depth + 1, ..scope });
                }
                (_, Token::Group(_, inner)) => self.read(inner, scope),
                _ => {}
            }
            if matches!(token, Token::Group(Delimiter::Brace, _)) || token.word() == ";" {
                start = at + 1;
            }
        }
    }

    /// The root names its modules without a prefix. Passing a name on is no use of it.
    fn read_in_root(&mut self, token: &Token, item: &[&str], after: &[&str], scope: Scope) {
        if let Some(at) = item.iter().position(|&word| word == "use")
            && let Some(module) = item[at + 1..].iter().find(|word| !["self", "crate", ":"].contains(word))
        {
            self.imported.extend(token.words().into_iter().map(|name| (name.into(), (*module).into())));
        }
        let is_passed_on = item.contains(&"pub") && item.contains(&"use");
        if after.starts_with(&[":", ":"]) && !is_passed_on && !item.ends_with(&[":", ":"]) {
            self.note(scope, Use::Name(token.word().into()));
        }
    }

    fn modules_behind<'a>(&'a self, used: &'a Use, user: &str, graph: &Graph) -> Vec<&'a str> {
        match used {
            Use::Name(name) if graph.contains_key(name) => vec![name],
            Use::Name(name) => vec![self.imported.get(name).map_or(ROOT, String::as_str)],
            Use::Member(of, name) => match self.methods.get(&(of.clone(), name.clone())) {
                Some(modules) if modules.contains(user) => Vec::new(),
                Some(modules) => (modules.iter().map(String::as_str))
                    .filter(|&module| !self.types.contains(&(module.into(), of.clone())))
                    .collect(),
                None => {
                    HELD.iter().filter(|held| (held.0, held.1) == (of, name)).map(|held| held.2).collect()
                }
            },
        }
    }
}

/// The graph of these files, each with its path from the crate's `src`.
pub fn of_sources(sources: &[(PathBuf, String)]) -> Graph {
    let (mut facts, mut graph) = (Facts::default(), Graph::new());
    for (path, text) in sources {
        let file = path.to_str().unwrap();
        let parts: Vec<_> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        let (module, depth) =
            if let ["lib" | "main"] = parts[..] { (ROOT, 0) } else { (parts[0], parts.len()) };
        graph.entry(module.into()).or_default();
        facts.read(&Token::all(text.parse().unwrap()), Scope { file, module, depth, own: "" });
    }
    for (user, file, used @ (Use::Name(name) | Use::Member(_, name))) in &facts.uses {
        for module in facts.modules_behind(used, user, &graph) {
            if module != user && graph.contains_key(module) {
                let place = || format!("`{name}` in {file}");
                graph.entry(user.clone()).or_default().entry(module.into()).or_insert_with(place);
            }
        }
    }
    graph
}

/// The graph of the library in `src`, or of the program if there is no library.
pub fn of_folder(src: &Path) -> Graph {
    let others = [src.join("bin"), src.join(if src.join("lib.rs").exists() { "main.rs" } else { "lib.rs" })];
    let (mut pending, mut sources) = (vec![src.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            let inner = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
            pending.extend(inner.filter(|path| !others.contains(path)));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources
                .push((path.strip_prefix(src).unwrap().to_owned(), std::fs::read_to_string(&path).unwrap()));
        }
    }
    sources.sort();
    of_sources(&sources)
}

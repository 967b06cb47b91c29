//! Taking tokens, and saying what is wrong with them.

use saguaro_ir::service::Block;

use super::prelude::*;

/// The symbol with this spelling.
#[inline]
pub fn punctuation(spelling: &str) -> Option<Punctuation> {
    Some(match spelling.as_bytes() {
        b"(" => Punctuation::LeftParen,
        b")" => Punctuation::RightParen,
        b"[" => Punctuation::LeftBracket,
        b"]" => Punctuation::RightBracket,
        b"," => Punctuation::Comma,
        b";" => Punctuation::Semicolon,
        b":" => Punctuation::Colon,
        b"." => Punctuation::Period,
        b":=" => Punctuation::Assign,
        b":=:" => Punctuation::Swap,
        b"+" => Punctuation::Plus,
        b"-" => Punctuation::Minus,
        b"*" => Punctuation::Star,
        b"/" => Punctuation::Slash,
        b"**" => Punctuation::Power,
        b"<" => Punctuation::Less,
        b"<=" => Punctuation::LessEqual,
        b"=" => Punctuation::Equal,
        b"^=" => Punctuation::NotEqual,
        b">=" => Punctuation::GreaterEqual,
        b">" => Punctuation::Greater,
        b"^" => Punctuation::Not,
        b"!" => Punctuation::Or,
        b"!!" => Punctuation::Concatenate,
        b"&" => Punctuation::Ampersand,
        b"#" => Punctuation::Hash,
        b"@" => Punctuation::At,
        b".." => Punctuation::Range,
        _ if spelling == "×" => Punctuation::Times,
        _ => return None,
    })
}

impl Parser {
    /// The tokens from here to the end of the declaration, as they are written.
    pub fn rest_of_declaration(&mut self) -> Vec<Token> {
        let (mark, mut tokens) = (self.scanner.mark(), Vec::new());
        while !self.at(";") && self.peek().kind != TokenKind::End {
            tokens.push(self.advance());
        }
        self.scanner.reset(mark);
        tokens
    }

    pub fn peek(&mut self) -> Token {
        self.scanner.peek()
    }

    /// The next token as written, even if it names a define.
    pub fn peek_raw(&mut self) -> Token {
        self.scanner.peek_unexpanded()
    }

    pub fn peek_second(&mut self) -> Token {
        self.scanner.peek_second()
    }

    pub fn advance(&mut self) -> Token {
        self.scanner.next()
    }

    pub fn text(&self, name: Name) -> &str {
        self.scanner.text(name)
    }

    /// Where the next token is.
    pub fn span(&mut self) -> Span {
        self.peek().span
    }

    /// The sequence number of a place, or else its line.
    pub fn line_number(&self, span: Span) -> u32 {
        let map = self.scanner.map();
        map.sequence_number(span).unwrap_or_else(|| map.line(span).1)
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.scanner.previous())
    }

    /// Whether `token` is this word or symbol.
    #[inline]
    pub fn spells(&self, token: Token, spelling: &str) -> bool {
        match token.kind {
            TokenKind::Symbol(symbol) => punctuation(spelling) == Some(symbol),
            TokenKind::Word(name) => self.text(name) == spelling,
            _ => false,
        }
    }

    #[inline]
    pub fn at(&mut self, spelling: &str) -> bool {
        let token = self.peek();
        self.spells(token, spelling)
    }

    pub fn second_is(&mut self, spelling: &str) -> bool {
        let token = self.peek_second();
        self.spells(token, spelling)
    }

    /// Passes what stands in brackets, if they come next, without compiling it.
    pub fn pass_subscripts(&mut self) {
        let mut depth = 0;
        while (depth > 0 || self.at("[")) && !self.at(";") && self.peek().kind != TokenKind::End {
            depth += i32::from(self.at("[")) - i32::from(self.at("]"));
            self.advance();
        }
    }

    #[inline]
    pub fn accept(&mut self, spelling: &str) -> bool {
        let found = self.at(spelling);
        if found {
            self.advance();
        }
        found
    }

    /// As [`Self::accept`], where a new name could stand instead.
    pub fn accept_raw(&mut self, spelling: &str) -> bool {
        let token = self.peek_raw();
        let found = self.spells(token, spelling);
        if found {
            self.scanner.next_unexpanded();
        }
        found
    }

    pub fn accept_any<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(spelling, _)| self.accept(spelling)).map(|&(_, meaning)| meaning)
    }

    pub fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.accept(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    /// The next token, if it is a word that the program has not declared.
    pub fn peek_keyword(&mut self) -> Option<Name> {
        match self.peek() {
            Token { kind: TokenKind::Word(name), span } if self.binding(name, span).is_none() => Some(name),
            _ => None,
        }
    }

    pub fn at_keyword(&mut self, word: &str) -> bool {
        self.at(word) && self.peek_keyword().is_some()
    }

    pub fn accept_keyword(&mut self, word: &str) -> bool {
        self.at_keyword(word) && self.accept(word)
    }

    /// Takes a comma, or the `)"text"(` that may stand for one between parameters.
    pub fn comma(&mut self) -> bool {
        if !self.at(")") {
            return self.accept(",");
        }
        let start = self.scanner.mark();
        self.advance();
        let found = matches!(self.scanner.next_unexpanded().kind, TokenKind::String(_)) && self.accept("(");
        if !found {
            self.scanner.reset(start);
        }
        found
    }

    pub fn expect_comma(&mut self) -> Parsed<()> {
        if self.comma() { Ok(()) } else { Err(self.expected("`,`")) }
    }

    /// One item or more, with commas between.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.comma() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn parenthesized<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let result = inside(self)?;
        self.expect(")")?;
        Ok(result)
    }

    pub fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("[")?;
        let result = inside(self)?;
        self.expect("]")?;
        Ok(result)
    }

    /// A name that is about to be declared.
    pub fn new_name(&mut self) -> Parsed<Ident> {
        let token = self.peek_raw();
        match token.kind {
            TokenKind::Word(name) if self.vocabulary.reserved.contains(&name) => {
                let message = format!("{} is a reserved word and cannot be declared", self.text(name));
                Err(self.error(token.span, message))
            }
            TokenKind::Word(name) => Ok(Ident { name, span: self.scanner.next_unexpanded().span }),
            _ => Err(self.expected("a name")),
        }
    }

    /// Reports an error that leaves the parser able to go on.
    pub fn report(&mut self, span: Span, message: impl Into<String>) {
        let message = self.rules.reworded(self, message.into());
        self.scanner.error(span, message);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(span, message);
        Reported
    }

    pub fn expected(&mut self, what: &str) -> Reported {
        let token = self.peek();
        let message = format!("expected {what}, found {}", self.scanner.describe(token));
        self.error(token.span, message)
    }

    /// Reports that `value`, read from `start` on, is not `what` it should be.
    pub fn mismatch(&mut self, what: &str, value: &Value, start: Span) -> Reported {
        self.error(self.since(start), format!("expected {what}, found {}", value.describe()))
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.scanner.warning(span, message);
    }

    /// Warns of a feature that needs the mainframe, and gives the statement that stops by its name.
    pub fn unsupported(&mut self, feature: &str, span: Span) -> Stmt {
        self.warn(span, format!("{feature} needs the mainframe; the program stops if it gets here"));
        self.site_features.push(feature.to_owned());
        Expr::service(Block::Unsupported, vec![self.program.text_row(feature)], Type::Void).into()
    }
}

//! Reading below the level of tokens: formats, pictures and the remark after END.

use std::rc::Rc;

use super::frames::Cursor;
use super::lexer::is_word_byte;
use super::read::{line_remark_end, visible};
use super::{Kind, Mark, Scanner, StringLiteral, Symbol, Token};
use crate::source::RUN_ON;

impl Scanner {
    /// The character after the last token or character taken. The end of a line, with any remark, is a blank.
    pub fn peek_char(&mut self) -> Option<char> {
        self.find_char().map(|(character, _)| character)
    }

    pub fn next_char(&mut self) -> Option<char> {
        let (character, cursor) = self.find_char()?;
        let after = Cursor { at: cursor.at + character.len_utf8() as u32, ..cursor };
        let span = self.frames.span(cursor.frame, cursor.at..after.at);
        self.reset(Mark {
            cursor: after,
            previous: Token { kind: Kind::Symbol(Symbol::Other(character)), span },
        });
        Some(character)
    }

    /// Takes one piece of a string, with its code, if one starts at the very next character.
    pub fn raw_string(&mut self) -> Option<Rc<StringLiteral>> {
        let (_, cursor) = self.find_char()?;
        if !self.with_input(cursor, |_, input| input.at_string()).0 {
            return None;
        }
        let read = self.read_written(cursor);
        let Kind::String(id) = read.token.kind else { return None };
        self.take(read);
        Some(self.string(id))
    }

    /// Passes the words and numbers that follow the END just taken.
    pub fn skip_end_remark(&mut self) {
        let cursor = self.after_end_remark(self.here.cursor, false);
        self.reset(Mark { cursor, ..self.here });
    }

    /// The remark after `'END` is `confined` to the text that holds it.
    pub(super) fn after_end_remark(&mut self, mut cursor: Cursor, confined: bool) -> Cursor {
        while self.skip_blanks(&mut cursor, confined)
            && is_word_byte(self.deck.map.stream().as_bytes()[cursor.at as usize])
        {
            let (word, after) = self.with_input(cursor, |lexer, input| lexer.word(input));
            if self.dialect.end_remark_stops.contains(&self.text(word)) {
                break;
            }
            cursor = after;
        }
        cursor
    }

    fn find_char(&mut self) -> Option<(char, Cursor)> {
        let mut cursor = self.here.cursor;
        while !self.deck.log.is_stopped() {
            let text = visible(&self.deck.map, self.frames.frame(cursor.frame).piece.end);
            match text[cursor.at as usize..].chars().next() {
                None => self.leave_frame(&mut cursor).then_some(())?,
                Some(joint) if joint == char::from(RUN_ON) => cursor.at += 1,
                Some(sign) if Some(sign) == self.dialect.line_remark.map(char::from) => {
                    cursor.at = line_remark_end(text.as_bytes(), cursor.at as usize) as u32;
                    if (cursor.at as usize) < text.len() {
                        return Some((' ', cursor));
                    }
                }
                Some('\t'..='\r') => return Some((' ', cursor)),
                Some(character) => return Some((character, cursor)),
            }
        }
        None
    }
}

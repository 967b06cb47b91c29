//! Makes short programs of arithmetic and subscripts in hot loops, in any language that has a [`Syntax`].
//!
//! A program makes twelve passes. Each runs a loop or two whose counter, `K`, goes over the eight subscripts of the
//! arrays. Nothing else assigns to a counter, so every program ends. Besides the rules, `{3..7}` is such a number.

mod algolw;
mod common;
mod espol;
mod univac;

pub use algolw::ALGOL_W;
pub use espol::ESPOL;
pub use univac::UNIVAC;

use crate::forms::{Page, Rule, Writer};
use crate::random::Random;

/// What one language adds to the common forms. Each text is so many lines.
pub struct Syntax {
    /// Where a common rule has the same name, the forms of both are used.
    rules: &'static [Rule],
    /// Replacements that turn the spelling of the forms into the language's.
    spelling: &'static [(&'static str, &'static str)],
    lower_bounds: &'static [i64],
    /// The opening and closing of more loops, in which `#` is the counter.
    loops: &'static [(&'static str, &'static str)],
    /// Procedures that the language's own forms call, and other declarations that need no array.
    declarations: &'static str,
    arrays: &'static str,
    /// The opening and closing of a function `#` of the type `?`. `K` and `V` are called by value, `N` and `T` by name.
    function: (&'static str, &'static str),
    /// Lets the program go on after a fault of arithmetic.
    handlers: &'static str,
    start: &'static str,
    end: &'static str,
}

struct Generator {
    random: Random,
    syntax: &'static Syntax,
    page: Page,
    /// Rules that have one form throughout this program.
    settled: Vec<(&'static str, String)>,
    /// How many constants in a hundred are extreme, and how many operations may fault.
    wildness: usize,
}

pub fn program(syntax: &'static Syntax, seed: u64) -> String {
    let mut random = Random::new(seed);
    let wildness = random.pick(&[0, 0, 3, 10, 25, 50]);
    let mut generator = Generator { random, syntax, page: Page::default(), settled: Vec::new(), wildness };
    generator.program();
    syntax.spelling.iter().fold(generator.page.text, |text, (from, to)| text.replace(from, to))
}

impl Writer for Generator {
    fn page(&mut self) -> &mut Page {
        &mut self.page
    }

    fn form(&mut self, name: &str, depth: u32) -> String {
        if let Some((Ok(least), Ok(most))) = name.split_once("..").map(|(a, b)| (a.parse(), b.parse())) {
            return self.random.between(least, most).to_string();
        }
        if let Some((_, form)) = self.settled.iter().find(|(rule, _)| *rule == name) {
            return form.clone();
        }
        if let Some((_, form)) = self.random.find(&self.page.declared, |(rule, _)| *rule == name)
            && (depth > 0 || !form.contains('{'))
            && self.random.percent(25)
        {
            return form;
        }
        let wild = format!("wild {name}");
        let name = if self.random.percent(self.wildness) && !self.forms(&wild, depth > 0).is_empty() {
            &wild
        } else {
            name
        };
        let goes_on = depth > 0 && self.random.percent(25 * depth as usize);
        let forms = self.forms(name, goes_on);
        assert!(!forms.is_empty(), "there is no rule for {name}");
        self.random.pick(&forms).into()
    }
}

impl Generator {
    /// The forms of a rule that go on, if that is wanted and it has any; otherwise those that end.
    fn forms(&self, name: &str, goes_on: bool) -> Vec<&'static str> {
        let rules = || common::RULES.iter().chain(self.syntax.rules).filter(|rule| rule.0 == name);
        let goes_on = goes_on && rules().any(|rule| !rule.2.is_empty());
        rules().flat_map(|rule| if goes_on { rule.2 } else { rule.1 }).copied().collect()
    }

    fn lines(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line));
    }

    fn program(&mut self) {
        let (syntax, low) = (self.syntax, self.random.pick(self.syntax.lower_bounds));
        let number = |value: i64| if value < 0 { format!("({value})") } else { value.to_string() };
        // In some programs a subscript or a limit is too large by this much, which is 0 until a late pass.
        let late = self.random.pick(&["0", "0", "(PASS DIV 13)", "(PASS DIV 12)", "(PASS DIV 9)"]);
        self.settled = vec![("least", number(low)), ("most", number(low + 7)), ("late", late.into())];
        self.block("BEGIN", syntax.end, |this| {
            this.lines("INTEGER LO, HI, ONE, PASS, R, K, J, AT;\nINTEGER I0, I1, I2;\nBOOLEAN B0;");
            let are_global = this.random.percent(50);
            this.lines(if are_global { common::REALS } else { "" });
            this.lines(syntax.declarations);
            this.block("PROCEDURE WORK; BEGIN", "END;", |this| {
                this.lines(if are_global { "" } else { common::REALS });
                this.lines(syntax.arrays);
                for number in 0..this.random.below(3) {
                    this.function(number);
                }
                this.passes();
            });
            this.line("LO := {least}; HI := {most}; ONE := 1; PASS := AT := 0;");
            this.line("WORK;");
        });
    }

    fn function(&mut self, number: usize) {
        let (rule, ty) = self.random.pick(&[("integer", "INTEGER"), ("real", "REAL"), ("double", "DOUBLE")]);
        let name = format!("F{number}");
        let fill = |text: &str| text.replace('#', &name).replace('?', ty);
        let (opening, closing) = self.syntax.function;
        let closing = fill(closing).replace("{result}", &format!("{{{rule}}} + T"));
        self.block(&fill(opening), &closing, |this| {
            this.page.declared.extend([(ty, "V".into()), ("INTEGER", "N".into()), (rule, "T".into())]);
            this.statements(0, 2, 1);
        });
        self.page
            .declared
            .push((rule, format!("{name}({{index}}, {{{rule}}}, {{INTEGER}}, {{exactly {rule}}})")));
    }

    fn passes(&mut self) {
        if self.wildness > 3 || self.random.percent(30) {
            self.lines(self.syntax.handlers);
        }
        self.lines(self.syntax.start);
        self.lines(common::START);
        for at in 0..8 {
            self.line(&common::ELEMENTS.replace('#', &format!("LO + {at}")));
        }
        self.block("FOR R := 1 STEP 1 UNTIL 12 DO BEGIN PASS := R;", "END;", |this| {
            if this.random.percent(70) {
                this.lines(common::RESTART);
            }
            for _ in 0..this.random.between(1, 2) {
                this.repetition("K", |this| this.statements(1, 4, 2));
            }
            this.line("{show};");
        });
    }

    fn repetition(&mut self, counter: &str, body: impl FnOnce(&mut Self)) {
        let (opening, closing) = self.random.pick(&[common::LOOPS, self.syntax.loops].concat());
        self.block(&opening.replace('#', counter), &closing.replace('#', counter), body);
    }

    /// Only a statement of the greatest depth, 2, may be a loop.
    fn statements(&mut self, least: i64, most: i64, depth: u32) {
        for _ in 0..self.random.between(least, most) {
            let inner = |this: &mut Self| this.statements(1, 2, depth - 1);
            match self.random.below(10) {
                0 if depth > 0 => self.block("IF {truth} THEN BEGIN", "END;", inner),
                1 if depth == 2 => self.repetition("J", |this| {
                    this.page.declared.extend([("index", "J".into()), ("counter", "J".into())]);
                    inner(this);
                }),
                _ => {
                    let form = self.form("statement", 0);
                    self.line(&(form + ";"));
                }
            }
        }
    }
}

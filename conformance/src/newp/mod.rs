//! Makes NEWP programs round one hot loop: scalar types, sets, modules and in-line procedures, and UNSAFE code
//! that aliases and retags the cells which native code is using.

mod grammar;

use crate::forms::{Page, Writer};
use crate::random::Random;

const DECLARATIONS: &str = "\
TYPE HUE = ORDERED (H0, H1, H2, H3, H4, H5, H6, H7), FEW = SUBTYPE INTEGER 0..20, MEMBER = SUBTYPE INTEGER 0..130;
TYPE HUES = SET OF HUE, MANY = SET OF MEMBER;
INTEGER CONSTANT LIMIT = 12;
INTEGER I0, I1, I2;
REAL X0, X1;
BOOLEAN B0;
FEW F0;
HUE E0, E1;
HUES S0, S1;
MANY T0, T1;
INTEGER ARRAY A0[0:7], A1[0:LIMIT], BYHUE[HUE];
ARRAY V0[0:8];
INTEGER ARRAY REFERENCE R0[0];
EBCDIC ARRAY TEXT[0:39];
VALUE ARRAY FIXED(1, 2, 3, 4, 5, 6, 7, 8);
INTEGER ROUND, K, FAULTS;
INTEGER PROCEDURE INCREASE(N); VALUE N; INTEGER N; BEGIN INCREASE := N + 1 END;
INTEGER PROCEDURE DECREASE(N); VALUE N; INTEGER N; BEGIN DECREASE := N - K END;
INTEGER PROCEDURE CURRENT; BEGIN CURRENT := ROUND END;
INTEGER PROCEDURE REFERENCE PICKED(N); VALUE N; INTEGER N; NULL;";

const UNSAFE_DECLARATIONS: &str = "\
WORD W0, W1, LINK, TARGET, ENTRY;
WORD ARRAY WA[0:8];
DESCRIPTOR D0;
INTEGER ALIAS = I0;
REAL NEIGHBOUR = X0 + 1;
INTEGER PROCEDURE ENTERED = ENTRY (N); VALUE N; INTEGER N; NULL;";

const START: &str = "R0 := A0; PICKED := INCREASE; I1 := 5; X0 := 1.5; A0[3] := A1[0] := 9; V0[1] := 0.25;";
const UNSAFE_START: &str =
    "D0 := A1; LINK := REFERENCE TO I1; TARGET := REFERENCE TO INCREASE; ENTRY := MAKEPCW(INCREASE);";

/// Forms that `$MCP` forbids.
const RANGES: [(&str, &str); 2] = [("hues", "[{hue}..{hue}]"), ("many", "[{member}..{member}]")];

/// How far a program goes beyond the safe language. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Safe,
    Unsafe,
    /// It has `$MCP`, and uses MEMORY.
    Absolute,
    Forgeries,
}

struct Generator {
    random: Random,
    reach: Reach,
    page: Page,
}

/// A valid program that ends.
pub fn program(seed: u64) -> String {
    let mut random = Random::new(seed);
    let reach = random.pick(&[Reach::Safe, Reach::Unsafe, Reach::Unsafe, Reach::Absolute]);
    generate(random, reach)
}

/// A program that also edits descriptors and control words at random, and uses them.
pub fn forgery(seed: u64) -> String {
    generate(Random::new(seed), Reach::Forgeries)
}

fn generate(random: Random, reach: Reach) -> String {
    let mut generator = Generator { random, reach, page: Page::default() };
    generator.program();
    generator.page.text
}

impl Writer for Generator {
    fn page(&mut self) -> &mut Page {
        &mut self.page
    }

    fn form(&mut self, name: &str, depth: u32) -> String {
        match self.random.find(&self.page.declared, |(rule, _)| *rule == name) {
            Some((_, form)) if name == "function" || self.random.percent(45) => return form,
            _ if name == "function" => return "INCREASE({integer})".into(),
            _ if name == "unsafe integer" && self.reach == Reach::Safe => return "{integer}".into(),
            _ => {}
        }
        let (_, last, others) =
            grammar::RULES.iter().find(|rule| rule.0 == name).expect("every rule is listed");
        let goes_on = depth > 0 && !others.is_empty() && self.random.percent(55);
        self.random.pick(if goes_on { others } else { last }).into()
    }
}

impl Generator {
    fn program(&mut self) {
        let opening = match self.reach {
            Reach::Safe => "BEGIN",
            Reach::Unsafe => "BEGIN [UNSAFE(WORD, DESCRIPTOR, REFERENCE, MISC, MACHINEOPS)]",
            _ => {
                "$ SET MCP\nBEGIN [UNSAFE(WORD, DESCRIPTOR, REFERENCE, MISC, MACHINEOPS, MEMORY, REGISTERS)]"
            }
        };
        let is_unsafe = self.reach > Reach::Safe;
        if self.reach < Reach::Absolute {
            self.page.declared.extend(RANGES.map(|(rule, form)| (rule, form.to_owned())));
        }
        self.block(opening, "END.", |this| {
            let declarations = DECLARATIONS.lines().chain(UNSAFE_DECLARATIONS.lines().filter(|_| is_unsafe));
            declarations.for_each(|line| this.line(line));
            for _ in 0..this.random.below(3) {
                this.procedure();
            }
            this.line(START);
            this.line(if is_unsafe { UNSAFE_START } else { ";" });
            this.block("FOR ROUND := 1 UNTIL 12 DO BEGIN", "NEXT: END;", |this| {
                this.line("LABEL [BAD] NEXT;");
                this.line("ON ANYFAULT, BEGIN FAULTS := * + 1; GO TO NEXT END;");
                this.block("FOR K := 0 UNTIL 7 DO BEGIN", "END;", |this| this.statements(4, 1));
            });
        });
    }

    /// A typed procedure, in line or not, in a module or not.
    fn procedure(&mut self) {
        let [name, value, reference, term] = ["P", "V", "R", "N"].map(|stem| self.name(stem));
        let (is_inline, in_module) = (self.random.percent(45), self.random.percent(30));
        let mode = if is_inline { "NAME" } else { "VALUE" };
        let heading = format!(
            "INTEGER PROCEDURE {name}({value}, {reference}, {term}); VALUE {value}; {mode} {term}; \
             INTEGER {value}, {reference}, {term};"
        );
        if in_module {
            self.line(&format!("MODULE M{name}; INTERFACE I{name} ({name}); MODULEEXPORT I{name};"));
        }
        if in_module && !is_inline {
            self.line(&format!("{heading} FORWARD; BEGIN M{name};"));
        }
        let opening = heading + if is_inline { " BEGIN [INLINE]" } else { " BEGIN" };
        self.block(&opening, "END;", |this| {
            this.page.declared.extend([("INTEGER", value), ("INTEGER", reference)]);
            if this.random.percent(15) {
                let tidy = this.name("TIDY");
                this.line(&format!("EXCEPTION PROCEDURE {tidy}; BEGIN FAULTS := * + 100 END;"));
            }
            this.statements(2, 0);
            if this.reach > Reach::Safe && !is_inline && this.random.percent(20) {
                this.line("IF {rarely} THEN RETURN({integer} MOD 50);");
            }
            this.line(&format!("{name} := ({{integer}} + {term}) MOD 1000;"));
        });
        if in_module {
            let body = if is_inline { format!("BEGIN M{name}; ") } else { String::new() };
            self.line(&format!("{body}END M{name}; MODULEIMPORT I{name};"));
        }
        self.page.declared.push(("function", format!("{name}({{integer}}, {{INTEGER}}, {{integer}})")));
    }

    fn statements(&mut self, most: i64, depth: u32) {
        for _ in 0..self.random.between(most / 2, most) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: u32) {
        let inner = |this: &mut Self| this.statements(2, depth - 1);
        match self.random.below(20) {
            0..=1 if depth > 0 => self.block("IF {truth} THEN BEGIN", "END;", inner),
            2 if depth > 0 => {
                self.block("CASE {hue} OF BEGIN H1: H4: {safe}; H7: ; ELSE: BEGIN", "END END;", inner)
            }
            3 if depth > 0 => {
                let (local, counter) = (self.name("L"), self.name("C"));
                let opening =
                    format!("BEGIN INTEGER {local}; HUE {counter}; FOR {counter} := H2 UNTIL H4 DO BEGIN");
                self.block(&opening, "END END;", |this| {
                    this.page.declared.extend([("INTEGER", local), ("hue", counter)]);
                    inner(this);
                });
            }
            4..=5 if self.page.declared.iter().any(|(rule, _)| *rule == "function") => {
                self.line("{INTEGER} := {function};")
            }
            6..=9 if self.reach == Reach::Forgeries => self.line("IF {rarely} THEN {forgery};"),
            10..=11 if self.reach >= Reach::Absolute => self.line("{absolute};"),
            6..=16 if self.reach >= Reach::Unsafe => self.line("{unsafe};"),
            _ => self.line("{safe};"),
        }
    }
}

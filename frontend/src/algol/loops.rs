//! FOR, THRU, WHILE and DO.

use super::prelude::*;

pub static MODULE: Module = Module {
    statements: &[
        ("FOR", |p| p.for_clause(&mut Parser::statement)),
        ("THRU", |p| p.thru_clause(&mut Parser::statement)),
        ("WHILE", |p| p.while_clause(&mut Parser::statement)),
        ("DO", do_until),
    ],
    ..Module::EMPTY
};

/// Reads what a loop repeats.
type Body<'a> = &'a mut dyn FnMut(&mut Parser) -> Parsed<Stmt>;

/// One element of a FOR list.
pub struct Element {
    start: Vec<Stmt>,
    /// Whether to take a turn; `None` for an element of one value.
    test: Option<Expr>,
    /// What follows each turn.
    advance: Vec<Stmt>,
}

impl Element {
    /// The loop of a list that has only this element.
    pub fn repeat(self, mut turn: Vec<Stmt>) -> Stmt {
        let Self { mut start, test, advance } = self;
        turn.extend(advance);
        match test {
            Some(test) => start.push(Stmt::repeat_while(test, Stmt::Sequence(turn))),
            None => start.extend(turn),
        }
        Stmt::Sequence(start)
    }
}

impl Parser {
    /// Reads from after the word FOR.
    pub fn for_clause(&mut self, body: Body) -> Parsed<Stmt> {
        let (line, start) = (Stmt::Line(self.scanner.previous()), self.span());
        let control = self.arithmetic_variable()?;
        self.expect(":=")?;
        let mut elements = self.list(|p| p.for_element(&control))?;
        self.expect("DO")?;
        let check = self.rules.in_range(self, &control.place.load(), control.class(), start);
        let mut turn = Vec::from_iter(check.map(Stmt::from));
        turn.extend([body(self)?, line]);
        if elements.len() > 1 {
            return Ok(self.for_list(elements, turn));
        }
        Ok(elements.remove(0).repeat(turn))
    }

    fn for_element(&mut self, variable: &Variable) -> Parsed<Element> {
        let (first, control, class) = (self.span(), &variable.place, variable.class());
        let value = self.right_side(control.ty, || Value::of(control.load(), class))?;
        let value = self.compatible(value, class, first)?;
        self.element_from(variable, value)
    }

    /// Reads what follows the first value of an element.
    pub fn element_from(&mut self, variable: &Variable, first: Expr) -> Parsed<Element> {
        let (control, class) = (&variable.place, variable.class());
        let mut start = vec![control.set(first)];
        if self.accept("WHILE") {
            return Ok(Element {
                test: Some(Expr::after(start, self.condition()?)),
                start: vec![],
                advance: vec![],
            });
        }
        let mut step = if self.accept("STEP") {
            self.arithmetic()?
        } else if self.at("UNTIL") && self.rules.implies_step() {
            Expr::integer(1)
        } else {
            return Ok(Element { start, test: None, advance: Vec::new() });
        };
        let rules = self.rules;
        let add = |step: &Expr| control.set(rules.stepped(control.load(), step.clone()));
        let (mut before, mut advance) = (Vec::new(), Vec::new());
        let until = self.at("UNTIL");
        if step.is_pure() || !until {
            advance.push(add(&step));
        } else {
            // The step is evaluated once a turn, for both the addition and the test.
            let started = self.temporary(Type::Boolean);
            start.push(started.set(Expr::boolean(false)));
            step = self.saved(step, &mut before);
            before.extend([Stmt::when(started.load(), add(&step)), started.set(Expr::boolean(true))]);
        }
        let test = if self.accept("UNTIL") {
            let limit = self.rules.limit(self, class)?;
            self.not_past(control, step, limit)
        } else if self.accept("WHILE") {
            self.condition()?
        } else {
            return Err(self.expected("`UNTIL` or `WHILE`"));
        };
        Ok(Element { start, test: Some(Expr::after(before, test)), advance })
    }

    /// Whether the control variable has not passed `limit`. With a step of zero it never does.
    fn not_past(&mut self, control: &Place, step: Expr, limit: Expr) -> Expr {
        let rules = self.rules;
        let is = |relation| rules.related(step.clone(), relation, Expr::integer(0));
        for (sign, relation) in [(Operator::Grtr, Operator::Lseq), (Operator::Less, Operator::Greq)] {
            if is(sign).as_word().is_some_and(Word::is_true) {
                return rules.related(control.load(), relation, limit);
            }
        }
        let mut setup = Vec::new();
        let limit = if limit.is_simple() { limit } else { self.saved(limit, &mut setup) };
        let within = |relation| rules.related(control.load(), relation, limit.clone());
        let not_upward = Expr::choose(is(Operator::Equl), Expr::boolean(true), within(Operator::Greq));
        Expr::after(setup, Expr::choose(is(Operator::Grtr), within(Operator::Lseq), not_upward))
    }

    /// One loop with one head, which goes on with the element that the last turn belonged to.
    fn for_list(&mut self, elements: Vec<Element>, turn: Vec<Stmt>) -> Stmt {
        let current = self.temporary(Type::Integer);
        let [head, body, end] = [(); 3].map(|()| self.new_label());
        let (mut resumptions, mut code) = (Vec::new(), Vec::new());
        for (index, Element { start, test, advance }) in elements.into_iter().enumerate() {
            let (resume, check) = (self.new_label(), self.new_label());
            resumptions.push(Stmt::Goto(resume));
            code.extend(start);
            code.push(current.set(Expr::integer(index as i64)));
            code.extend([Stmt::Goto(if test.is_some() { check } else { body }), Stmt::Label(resume)]);
            code.extend(advance);
            code.push(Stmt::Label(check));
            code.extend(test.map(|test| Stmt::when(test, Stmt::Goto(body))));
        }
        Stmt::Sequence(vec![
            current.set(Expr::integer(-1)),
            Stmt::Label(head),
            Stmt::select(current.load(), resumptions, Some(Stmt::EMPTY)),
            Stmt::Sequence(code),
            Stmt::Goto(end),
            Stmt::Label(body),
            Stmt::Sequence(turn),
            Stmt::Goto(head),
            Stmt::Label(end),
        ])
    }

    /// Reads from after the word THRU.
    pub fn thru_clause(&mut self, body: Body) -> Parsed<Stmt> {
        let count = self.arithmetic()?.magnitude();
        self.expect("DO")?;
        let left = self.temporary(Type::Integer);
        let turn = Stmt::Sequence(vec![left.set(left.load().minus(Expr::integer(1))), body(self)?]);
        Ok(Stmt::Sequence(vec![
            left.set(count),
            Stmt::repeat_while(left.load().test(Operator::Grtr, Expr::integer(0)), turn),
        ]))
    }

    /// Reads from after the word WHILE.
    pub fn while_clause(&mut self, body: Body) -> Parsed<Stmt> {
        let condition = self.condition()?;
        self.expect("DO")?;
        Ok(Stmt::repeat_while(condition, body(self)?))
    }
}

fn do_until(p: &mut Parser) -> Parsed<Stmt> {
    let body = vec![p.statement()?, Stmt::Line(p.span())];
    p.expect("UNTIL")?;
    Ok(Stmt::repeat_until(Stmt::Sequence(body), p.condition()?))
}

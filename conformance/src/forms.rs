//! Writes a program from rules, each of which lists its forms. In a form, `{x}` stands for any form of the rule `x`.
//!
//! A statement takes one line, or has its parts indented between two. The reducer relies on that.

/// A name, the forms that end the descent, and the others.
pub type Rule = (&'static str, &'static [&'static str], &'static [&'static str]);

#[derive(Default)]
pub struct Page {
    pub text: String,
    /// More forms for some rules: the parameters, local variables and procedures that are in sight.
    pub declared: Vec<(&'static str, String)>,
    indent: usize,
    names: usize,
}

pub trait Writer: Sized {
    fn page(&mut self) -> &mut Page;

    /// Chooses a form of a rule. At depth 0 it must be one that ends the descent.
    fn form(&mut self, name: &str, depth: u32) -> String;

    /// Fills in a form.
    fn expand(&mut self, form: &str, depth: u32) -> String {
        let (mut text, mut rest) = (String::new(), form);
        while let Some((before, (name, after))) =
            rest.split_once('{').and_then(|(before, hole)| Some((before, hole.split_once('}')?)))
        {
            let inner = self.form(name, depth);
            text = text + before + &self.expand(&inner, depth.saturating_sub(1));
            rest = after;
        }
        text + rest
    }

    fn line(&mut self, form: &str) {
        let text = self.expand(form, 3);
        let page = self.page();
        page.text += &format!("{}{text}\n", "  ".repeat(page.indent));
    }

    /// What `body` declares is forgotten after it.
    fn block(&mut self, opening: &str, closing: &str, body: impl FnOnce(&mut Self)) {
        let known = self.page().declared.len();
        self.line(opening);
        self.page().indent += 1;
        body(self);
        self.page().indent -= 1;
        self.page().declared.truncate(known);
        self.line(closing);
    }

    fn name(&mut self, stem: &str) -> String {
        self.page().names += 1;
        format!("{stem}_{}", self.page().names)
    }
}

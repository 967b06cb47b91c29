//! The code generator: from the tree to a code file, for every language.
//!
//! Frames are laid out first. Then every body is generated, which may add cells for PCWs to any
//! frame; only after that can the prologues be written and the segments assembled.

mod assembler;
mod branch;
mod expression;
mod layout;
mod link;
mod place;
pub mod record;
mod statement;

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_ir::code_file::{self, CodeFile, Entry, FIRST_CELL, LineMark, Segment, SegmentKind};
use saguaro_ir::instruction::{
    Couple, Inline, Instruction, MAX_FRAME_CELLS, MAX_LEVEL, MAX_SEGMENT_SYLLABLES, MAX_SEGMENTS, ProgramWord,
};
use saguaro_ir::operator::Operator;
use saguaro_ir::service::Service;

use crate::source::{SourceMap, Span};
use crate::tree::{Expr, FrameId, FrameKind, Linked, Program, Stmt, VariableId};
pub use assembler::{Assembler, Item, Target};
use layout::{Cell, Layout};

/// A limit of the machine that the program exceeds, or a jump that cannot be made.
#[derive(Debug)]
pub struct Refusal {
    pub span: Span,
    pub message: String,
}

struct Generator {
    program: Program,
    layout: Layout,
    /// The offset in the dictionary of each service used.
    services: FxHashMap<Service, u32>,
    /// The code of the segment under way, and that segment's index.
    items: Vec<Item>,
    segment: usize,
    /// Branch targets so far. The first of them are the tree's labels.
    targets: u32,
    /// How many unfinished expressions enclose the code under way.
    pending: u32,
    /// For each of the tree's labels, whether it has been placed.
    placed: Vec<bool>,
    /// The dictionary entries that hold the offsets which a host supplies, and the frames of those.
    offsets: FxHashMap<Linked, VariableId>,
    foreign: FxHashSet<Option<FrameId>>,
    line: Span,
    refusal: Option<Refusal>,
}

/// Generates the code file of a program that was parsed without errors.
pub fn generate(program: Program, language: &str, map: &SourceMap) -> Result<CodeFile, Refusal> {
    let layout = Layout::new(&program);
    let mut generator = Generator {
        targets: program.labels.len() as u32,
        placed: vec![false; program.labels.len()],
        program,
        layout,
        services: FxHashMap::default(),
        items: Vec::new(),
        segment: 0,
        pending: 0,
        offsets: FxHashMap::default(),
        foreign: FxHashSet::default(),
        line: Span::default(),
        refusal: None,
    };
    generator.place_offsets();
    let bodies: Vec<_> =
        (0..generator.layout.segments.len()).map(|segment| generator.body(segment)).collect();
    generator.record_links();
    let mut assembler = Assembler::new(generator.targets);
    let mut segments = Vec::with_capacity(bodies.len());
    for (index, body) in bodies.into_iter().enumerate() {
        generator.check_limits(index)?;
        segments.push(generator.finish(index, body, &mut assembler, map)?);
    }
    if let Some(refusal) = generator.refusal {
        return Err(refusal);
    }
    let Program { dictionary, parameters, properties, .. } = generator.program;
    let language = language.to_owned();
    Ok(CodeFile { language, segments, dictionary, parameters, sources: map.sources(), properties })
}

impl Generator {
    fn body(&mut self, segment: usize) -> Vec<Item> {
        self.segment = segment;
        let frame = self.layout.segments[segment].frame;
        self.line = self.program.frame(frame).span;
        self.frame_body(frame);
        if !matches!(self.items.last(), Some(Item::Plain(Instruction { operator: Operator::Retn, .. }))) {
            self.statement(&Stmt::Return(None));
        }
        std::mem::take(&mut self.items)
    }

    fn frame_body(&mut self, frame: FrameId) {
        for statement in &std::mem::take(&mut self.program.frame_mut(frame).body) {
            self.statement(statement);
        }
    }

    fn check_limits(&self, index: usize) -> Result<(), Refusal> {
        let plan = &self.layout.segments[index];
        let message = if plan.level > u32::from(MAX_LEVEL) {
            format!("procedures and blocks are nested beyond lexical level {MAX_LEVEL}")
        } else if plan.size > MAX_FRAME_CELLS {
            format!("this block needs more than {MAX_FRAME_CELLS} stack cells")
        } else if index >= MAX_SEGMENTS as usize {
            format!("the program has more than {MAX_SEGMENTS} procedures and thunks")
        } else if self.program.dictionary.len() > (MAX_FRAME_CELLS - FIRST_CELL) as usize {
            format!("the program has more than {MAX_FRAME_CELLS} constant rows and OWN variables")
        } else {
            return Ok(());
        };
        Err(Refusal { span: self.program.frame(plan.frame).span, message })
    }

    /// Pushes the cells that follow the parameters.
    fn prologue(&mut self, index: usize) {
        for cell in std::mem::take(&mut self.layout.segments[index].cells) {
            match cell {
                Cell::Zero(ty) => self.value(&Expr::zero(ty)),
                Cell::Label(label) => self.items.push(Item::LabelWord(Target::from(label))),
                Cell::Procedure(segment) => {
                    let level = self.layout.segments[segment].level.min(MAX_LEVEL.into()) as u8;
                    let word = ProgramWord { segment: segment as u32, syllable: 0, level }.to_word();
                    self.emit(Instruction { operator: Operator::Mpcw, inline: Inline::Word(word) });
                }
            }
        }
    }

    fn finish(
        &mut self,
        index: usize,
        mut body: Vec<Item>,
        assembler: &mut Assembler,
        map: &SourceMap,
    ) -> Result<Segment, Refusal> {
        let span = self.program.frame(self.layout.segments[index].frame).span;
        self.items.push(Item::Line(span));
        self.prologue(index);
        self.items.append(&mut body);
        let plan = &self.layout.segments[index];
        let (code, marks) = assembler.assemble(&self.items, index as u32, plan.level as u8);
        self.items.clear();
        if code.len() > MAX_SEGMENT_SYLLABLES as usize {
            let message = format!("this block's code is longer than {MAX_SEGMENT_SYLLABLES} syllables");
            return Err(Refusal { span, message });
        }
        let frame = self.program.frame(plan.frame);
        let variables = plan.variables.iter().map(|&id| (id, self.program.variable(id)));
        Ok(Segment {
            name: frame.name.clone(),
            kind: match frame.kind {
                FrameKind::Procedure => SegmentKind::Procedure,
                FrameKind::Thunk => SegmentKind::Thunk,
                FrameKind::Block | FrameKind::Body => SegmentKind::Block,
            },
            level: plan.level as u8,
            parent: frame.parent.map(|parent| self.layout.segment_of(parent) as u32),
            cells: plan.size,
            parameters: plan.parameters,
            code,
            lines: line_marks(&marks, map),
            variables: variables
                .map(|(id, variable)| code_file::Variable {
                    name: variable.name.to_string(),
                    kind: [&variable.description, variable.kind]
                        .into_iter()
                        .find(|kind| !kind.is_empty())
                        .unwrap_or(variable.ty.name())
                        .to_owned(),
                    offset: self.layout.couple(id).offset,
                    lower_bounds: variable.lower_bounds.clone(),
                })
                .collect(),
        })
    }

    fn emit(&mut self, instruction: impl Into<Instruction>) {
        self.items.push(Item::Plain(instruction.into()));
    }

    /// VALC or NAMC. The assembler takes the long form where it must.
    fn emit_couple(&mut self, operator: Operator, couple: Couple) {
        self.emit(Instruction { operator, inline: Inline::Couple(couple) });
    }

    fn service_couple(&mut self, service: Service) -> Couple {
        let dictionary = &mut self.program.dictionary;
        let offset = *self.services.entry(service).or_insert_with(|| {
            dictionary.push(Entry::Service(service.name()));
            dictionary.len() as u32 - 1
        });
        layout::dictionary_couple(offset)
    }

    fn refuse(&mut self, message: &str) {
        self.refusal.get_or_insert_with(|| Refusal { span: self.line, message: message.to_owned() });
    }
}

/// One mark for each run of code that comes from one line.
fn line_marks(spans: &[(u32, Span)], map: &SourceMap) -> Vec<LineMark> {
    let mut marks: Vec<LineMark> = Vec::new();
    for &(syllable, span) in spans {
        let (source, line) = map.line(span);
        marks.pop_if(|last| last.syllable == syllable);
        if marks.last().is_none_or(|last| (last.source, last.line) != (source, line)) {
            marks.push(LineMark { syllable, source, line });
        }
    }
    marks
}

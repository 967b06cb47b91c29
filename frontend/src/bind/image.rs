//! A host with the units that have been bound to it so far.
//!
//! A unit's outermost frame is never entered. Its globals become other names for cells of the host, and
//! the PCWs of its procedures join a frame of the host: the innermost that holds one of those globals.
//! An external procedure's PCW then becomes another name for one of them, so a call costs what any does.

use rustc_hash::{FxHashMap, FxHashSet};
use saguaro_ir::Word;
use saguaro_ir::code_file::{CodeFile, Entry, FIRST_CELL};
use saguaro_ir::instruction::{MAX_FRAME_CELLS, MAX_LEVEL};

use super::Unit;
use super::movable::{Movable, Piece};
use crate::codegen::record::{Cell, Record};
use crate::tree::Role;

/// What a bound program may grow to. Units that bind one another at ever deeper levels would not end.
const MOST_PLACINGS: usize = 10_000;
const MOST_SYLLABLES: usize = 16 << 20;

/// The cells of the host that a unit's globals stand for, by their own cells.
type Globals = Vec<(Cell, Cell)>;

pub struct Image {
    /// All but the segments.
    file: CodeFile,
    segments: Vec<Movable>,
    levels: Vec<u8>,
    pub records: Vec<Record>,
    aliases: FxHashMap<Cell, Cell>,
    /// For a unit and the meaning of its globals, where the PCWs of its entries lie.
    placed: FxHashMap<(usize, Globals), FxHashMap<String, Cell>>,
    /// The record of each name that is offered, by scope and name.
    offered: FxHashMap<(u32, String), usize>,
    syllables: usize,
}

impl Image {
    pub fn new(host: &Unit) -> Self {
        let mut file = host.file.clone();
        file.properties.retain(|(key, _)| !Record::is_key(key));
        let old = std::mem::take(&mut file.segments);
        let mut image = Self {
            file,
            segments: (0..old.len() as u32).map(|index| Movable::new(&old, index)).collect(),
            levels: old.iter().map(|segment| segment.level).collect(),
            records: Vec::new(),
            offered: FxHashMap::default(),
            aliases: FxHashMap::default(),
            placed: FxHashMap::default(),
            syllables: 0,
        };
        host.records.iter().for_each(|record| image.add_record(record.clone()));
        image
    }

    fn add_record(&mut self, record: Record) {
        if record.role == Role::Offered {
            self.offered.insert((record.scopes[0], record.name.clone()), self.records.len());
        }
        self.records.push(record);
    }

    fn resolve(aliases: &FxHashMap<Cell, Cell>, cell: Cell) -> Cell {
        std::iter::successors(Some(cell), |cell| aliases.get(cell).copied()).last().unwrap_or(cell)
    }

    fn alias(&mut self, cell: Cell, meaning: Cell) {
        let meaning = Self::resolve(&self.aliases, meaning);
        if meaning != cell {
            self.aliases.insert(cell, meaning);
        }
    }

    pub fn is_bound(&self, external: &Record) -> bool {
        self.aliases.contains_key(&external.cell)
    }

    /// Makes `external` the procedure of its name in the unit of this number. `renamed` gives the
    /// host's name for a global.
    pub fn bind(
        &mut self,
        external: &Record,
        (number, unit): (usize, &Unit),
        renamed: impl Fn(&str) -> String,
    ) -> Result<(), String> {
        let mut globals = Globals::new();
        for global in unit.with_role(Role::Global) {
            let name = renamed(&global.name);
            let offered = |&scope: &u32| Some(&self.records[*self.offered.get(&(scope, name.clone()))?]);
            let Some(own) = external.scopes.iter().find_map(offered) else { continue };
            if own.description != global.description {
                let (wanted, found) = (&global.description, &own.description);
                return Err(format!(
                    "its global {} is {wanted}, but the host's {name} is {found}",
                    global.name
                ));
            }
            globals.push((global.cell, Self::resolve(&self.aliases, own.cell)));
        }
        let key = (number, globals);
        if !self.placed.contains_key(&key) {
            let entries = self.place(unit, &key.1, &external.scopes)?;
            self.placed.insert(key.clone(), entries);
        }
        let entry = self.placed[&key].get(&external.name).ok_or("its record of the procedure is damaged")?;
        self.alias(external.cell, *entry);
        Ok(())
    }

    fn place(
        &mut self,
        unit: &Unit,
        globals: &Globals,
        round: &[u32],
    ) -> Result<FxHashMap<String, Cell>, String> {
        let old = &unit.file.segments;
        self.syllables += old.iter().map(|segment| segment.code.len()).sum::<usize>();
        if self.placed.len() >= MOST_PLACINGS || self.syllables > MOST_SYLLABLES {
            return Err(format!(
                "more than {MOST_PLACINGS} units or {MOST_SYLLABLES} syllables would be bound"
            ));
        }
        let owners = globals.iter().filter_map(|(_, own)| own.owner);
        let home = owners.max_by_key(|&owner| self.levels[owner as usize]).unwrap_or(0);
        let is_lone = unit.with_role(Role::Entry).any(|entry| entry.cell == Cell::PROGRAM);
        let dropped = u32::from(!is_lone);
        let (first, entries) = (self.segments.len() as u32, self.file.dictionary.len() as u32);
        let segment = |own: u32| if own < dropped { home } else { first + own - dropped };
        let mut moved: Vec<_> = (0..old.len() as u32).map(|index| Movable::new(old, index)).collect();
        let mut outer: FxHashMap<Cell, Cell> = globals.iter().copied().collect();
        let added = if is_lone {
            vec![(Cell::PROGRAM, Piece::Procedure(0))]
        } else {
            let used = prune(unit, &mut moved, &outer);
            own_cells(unit, &moved.remove(0), &used, &outer)?
        };
        for (cell, mut push) in added {
            if let Piece::Procedure(own) = &mut push {
                *own = segment(*own);
            }
            let offset = self.segments[home as usize].add_cell(push);
            outer.insert(cell, Cell { owner: Some(home), offset });
        }
        let relocated = |cell: Cell| match cell.owner {
            _ if let Some(&own) = outer.get(&cell) => Some(own),
            Some(owner) => (owner >= dropped).then(|| Cell { owner: Some(segment(owner)), ..cell }),
            None => Some(Cell { offset: cell.offset + entries, ..cell }),
        };
        for mut movable in moved {
            let heading = &mut movable.heading;
            let parent = heading.parent.map_or(home, segment);
            let level = self.levels.get(parent as usize).ok_or("its segments are out of order")?.max(&1) + 1;
            if level > MAX_LEVEL {
                return Err(format!("it would be nested beyond lexical level {MAX_LEVEL}"));
            }
            heading.parent = Some(parent);
            heading.lines.iter_mut().for_each(|mark| mark.source += self.file.sources.len() as u32);
            for piece in &mut movable.pieces {
                match piece {
                    Piece::Access(_, cell) => {
                        *cell = relocated(*cell).ok_or("it names a cell that it lacks")?
                    }
                    Piece::Procedure(own) => *own = segment(*own),
                    Piece::Fixed(_) => {}
                }
            }
            self.levels.push(level);
            self.segments.push(movable);
        }
        self.file.dictionary.extend_from_slice(&unit.file.dictionary);
        self.file.sources.extend_from_slice(&unit.file.sources);
        let cells =
            self.segments[home as usize].heading.cells.max(FIRST_CELL + self.file.dictionary.len() as u32);
        if cells > MAX_FRAME_CELLS {
            return Err(format!("a frame or the dictionary would have more than {MAX_FRAME_CELLS} cells"));
        }
        // The unit's own externals see the names of the host that lie in frames round their new place.
        let visible = |scope: &&u32| {
            let mut names =
                self.records.iter().filter(|own| own.role == Role::Offered && own.scopes[0] == **scope);
            let level = self.levels[home as usize];
            names.all(|own| own.cell.owner.is_none_or(|owner| self.levels[owner as usize] <= level))
        };
        let round: Vec<_> = round.iter().filter(visible).copied().collect();
        let base = self.records.iter().flat_map(|own| &own.scopes).max().map_or(0, |last| last + 1);
        let mut found = FxHashMap::default();
        for record in &unit.records {
            let is_there = |cell: &Cell| {
                cell.owner.is_none_or(|owner| cell.offset < self.segments[owner as usize].heading.cells)
            };
            let Some(cell) = relocated(record.cell).filter(is_there) else { continue };
            if record.role == Role::Entry {
                found.insert(record.name.clone(), cell);
            } else if record.role != Role::Global {
                let scopes = record.scopes.iter().map(|scope| scope.saturating_add(base).min(1 << 30));
                let (scopes, flag) =
                    (scopes.chain(round.clone()).collect(), record.flag.map(|flag| flag + entries));
                // A global procedure is the host's, whether that one has a body or waits for one.
                match flag.filter(|_| globals.iter().any(|global| global.0 == record.cell)) {
                    Some(flag) if !self.records.iter().any(|own| own.flag.is_some() && own.cell == cell) => {
                        self.raise(flag)
                    }
                    _ => self.add_record(Record { cell, scopes, flag, ..record.clone() }),
                }
            }
        }
        Ok(found)
    }

    fn raise(&mut self, flag: u32) {
        self.file.dictionary[flag as usize] = Entry::Cell { word: Word::new(1), double: false };
    }

    /// The bound program, which can serve as a host again.
    pub fn finish(mut self) -> Result<CodeFile, String> {
        for mut record in std::mem::take(&mut self.records) {
            match record.flag {
                Some(flag) if self.is_bound(&record) => self.raise(flag),
                _ => {
                    record.cell = Self::resolve(&self.aliases, record.cell);
                    self.file.properties.push(record.to_property());
                }
            }
        }
        let Self { mut file, segments, levels, aliases, .. } = self;
        let resolve = |cell| Self::resolve(&aliases, cell);
        file.segments =
            segments.into_iter().zip(0..).map(|(one, at)| one.assemble(at, &levels, resolve)).collect();
        file.verify().map_err(|error| format!("the bound program is not sound: {error}"))?;
        Ok(file)
    }
}

/// Empties the segments that no entry leads to, such as the unit's own copies of its host's procedures.
/// Gives the cells that the rest use.
fn prune(unit: &Unit, segments: &mut [Movable], supplied: &FxHashMap<Cell, Cell>) -> FxHashSet<Cell> {
    let procedures = segments[0].prologue().filter_map(|(offset, (_, push))| match push {
        Piece::Procedure(segment) => Some((Cell { owner: Some(0), offset }, *segment)),
        _ => None,
    });
    let procedures: FxHashMap<_, _> = procedures.filter(|(cell, _)| !supplied.contains_key(cell)).collect();
    let mut used: FxHashSet<_> = unit.with_role(Role::Entry).map(|entry| entry.cell).collect();
    let mut waiting: Vec<_> = used.iter().filter_map(|cell| procedures.get(cell).copied()).collect();
    let mut is_reached: Vec<_> = (0..segments.len()).map(|index| index == 0).collect();
    while let Some(segment) = waiting.pop() {
        if std::mem::replace(&mut is_reached[segment as usize], true) {
            continue;
        }
        for piece in &segments[segment as usize].pieces {
            match piece {
                Piece::Access(_, cell) if used.insert(*cell) => waiting.extend(procedures.get(cell)),
                Piece::Procedure(inner) => waiting.push(*inner),
                _ => {}
            }
        }
    }
    segments.iter_mut().zip(is_reached).filter(|pair| !pair.1).for_each(|(segment, _)| segment.empty());
    used
}

/// The cells of a unit's outermost frame that it needs and its host lacks, with what pushes each.
fn own_cells(
    unit: &Unit,
    outermost: &Movable,
    used: &FxHashSet<Cell>,
    supplied: &FxHashMap<Cell, Cell>,
) -> Result<Vec<(Cell, Piece)>, String> {
    let is_lacking = |cell: &Cell| used.contains(cell) && !supplied.contains_key(cell);
    let pushes =
        outermost.prologue().map(|(offset, (_, push))| (Cell { owner: Some(0), offset }, push.clone()));
    let (added, data): (Vec<_>, Vec<_>) = pushes
        .filter(|(cell, _)| is_lacking(cell))
        .partition(|(_, push)| matches!(push, Piece::Procedure(_)));
    // A unit may keep a procedure or a constant that its host lacks, but not a variable or a part of a block.
    let is_needed =
        |global: &&Record| global.name.contains('.') || data.iter().any(|own| own.0 == global.cell);
    if let Some(Record { name, description, .. }) =
        unit.with_role(Role::Global).filter(is_needed).find(|global| is_lacking(&global.cell))
    {
        let name = name.split(".(").next().unwrap_or(name);
        return Err(format!("its global {name} is {description}, but the host has no such {name} there"));
    }
    let Some((cell, _)) = data.first() else { return Ok(added) };
    let name = outermost.heading.variable(cell.offset).map_or("a declaration", |found| &found.name);
    Err(format!("{name} of its global part is of a kind that a host cannot supply"))
}

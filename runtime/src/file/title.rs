//! File titles, and the paths under the root that they stand for.
//!
//! On the mainframe `A` can be a file and a directory at once. Here, whichever comes second takes a suffix:
//! the file is `A.file`, or the folder is `A.dir`.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::host::{Disk, Place};

const FILE_SUFFIX: &str = ".file";
const FOLDER_SUFFIX: &str = ".dir";
const MOST_NODES: usize = 20;
const LONGEST_NODE: usize = 215;

/// `(USER)A/B ON FAMILY`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Title {
    /// `*`, or a usercode in parentheses.
    owner: String,
    nodes: Vec<String>,
    pub family: Option<String>,
}

fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '-' | '_')
}

/// Takes a name from the front of `rest`: in capitals, unless it is quoted.
fn take_node(rest: &mut &str) -> Result<String, &'static str> {
    let text = rest.trim_start();
    let (node, after) = match text.strip_prefix('"') {
        Some(quoted) => quoted
            .split_once('"')
            .map(|(node, after)| (node.to_owned(), after))
            .ok_or("a quotation is not closed")?,
        None => {
            let (node, after) = text.split_at(text.find(|next| !is_plain(next)).unwrap_or(text.len()));
            (node.to_ascii_uppercase(), after)
        }
    };
    *rest = after.trim_start();
    match node {
        _ if node.is_empty() => Err("a name is missing"),
        _ if node.len() > LONGEST_NODE => Err("a name has more than 215 characters"),
        _ if node.starts_with('.') => Err("a name starts with a period"),
        _ if node.contains(|next: char| next == '/' || next.is_control()) => {
            Err("a name holds a slash or a control character")
        }
        node => Ok(node),
    }
}

fn take(rest: &mut &str, symbol: char) -> bool {
    rest.strip_prefix(symbol).map(|after| *rest = after.trim_start()).is_some()
}

impl Title {
    /// Reads a title that has no period at its end.
    pub fn parse(text: &str) -> Result<Self, String> {
        match Self::parse_directory(text)? {
            (title, false) => Ok(title),
            (_, true) => Err(format!("{text:?} is a directory, not a title")),
        }
    }

    /// Reads a title, and tells whether it ends in `/=`, which stands for the files under it.
    pub fn parse_directory(text: &str) -> Result<(Self, bool), String> {
        Self::read(text.trim()).map_err(|cause| format!("{text:?} is not a title: {cause}"))
    }

    fn read(mut rest: &str) -> Result<(Self, bool), &'static str> {
        let mut title = Self::default();
        if take(&mut rest, '*') {
            title.owner = "*".into();
        } else if take(&mut rest, '(') {
            title.owner = format!("({})", take_node(&mut rest)?);
            if !take(&mut rest, ')') {
                return Err("the usercode's parenthesis is not closed");
            }
        }
        title.nodes.push(take_node(&mut rest)?);
        let mut directory = false;
        while !directory && take(&mut rest, '/') {
            directory = take(&mut rest, '=');
            if !directory {
                title.nodes.push(take_node(&mut rest)?);
            }
        }
        if rest.get(..3).is_some_and(|word| word.eq_ignore_ascii_case("ON ")) {
            rest = &rest[3..];
            title.family = Some(take_node(&mut rest)?);
        }
        match () {
            () if !rest.is_empty() => Err("a name with special characters needs quotation marks"),
            () if title.nodes.len() > MOST_NODES => Err("it has more than 20 names"),
            () => Ok((title, directory)),
        }
    }

    /// A title of one name, whatever its characters.
    pub fn named(name: &str) -> Self {
        let name = name
            .trim_start_matches('.')
            .replace(|next: char| matches!(next, '"' | '/') || next.is_control(), "_");
        Self { nodes: vec![name], ..Self::default() }
    }

    /// The title of the file at a path inside this directory.
    pub fn extended(&self, path: &Path) -> Self {
        let mut title = self.clone();
        title.nodes.extend(path.iter().map(|name| {
            let name = name.to_string_lossy();
            name.strip_suffix(FILE_SUFFIX).or(name.strip_suffix(FOLDER_SUFFIX)).unwrap_or(&name).to_owned()
        }));
        title
    }

    /// The title without its family.
    pub fn file_name(&self) -> String {
        let spelled =
            |node: &String| match node.chars().all(|next| is_plain(next) && !next.is_ascii_lowercase()) {
                true => node.clone(),
                false => format!("\"{node}\""),
            };
        format!("{}{}", self.owner, self.nodes.iter().map(spelled).collect::<Vec<_>>().join("/"))
    }

    /// A usercode is a folder like any other name.
    fn names(&self) -> Vec<&str> {
        let user = self.owner.strip_prefix('(').and_then(|user| user.strip_suffix(')'));
        user.into_iter().chain(self.nodes.iter().map(String::as_str)).collect()
    }

    fn folder_path(disk: &Disk, names: &[&str]) -> io::Result<PathBuf> {
        names.iter().try_fold(PathBuf::new(), |path, name| {
            let (plain, suffixed) = (path.join(name), path.join(format!("{name}{FOLDER_SUFFIX}")));
            let displaced = disk.exists(&disk.place(&plain)?) || disk.is_folder(&disk.place(&suffixed)?);
            Ok(if displaced { suffixed } else { plain })
        })
    }

    /// Where the files under this title are.
    pub fn folder(&self, disk: &Disk) -> io::Result<Place> {
        disk.place(&Self::folder_path(disk, &self.names())?)
    }

    /// Where the file of this title is, or would be made.
    pub fn place(&self, disk: &Disk) -> io::Result<Place> {
        let mut names = self.names();
        let name = names.pop().unwrap_or_default();
        let folder = Self::folder_path(disk, &names)?;
        let plain = disk.place(&folder.join(name))?;
        let suffixed = disk.place(&folder.join(format!("{name}{FILE_SUFFIX}")))?;
        Ok(if disk.exists(&suffixed) || disk.is_folder(&plain) { suffixed } else { plain })
    }

    /// Where to look for an old file: at its place, or failing that, under the same name in small letters.
    pub fn find(&self, disk: &Disk) -> io::Result<Place> {
        let place = self.place(disk)?;
        if disk.exists(&place) {
            return Ok(place);
        }
        let small = disk.place(Path::new(&self.names().join("/").to_lowercase()));
        Ok(small.ok().filter(|small| disk.exists(small)).unwrap_or(place))
    }
}

impl fmt::Display for Title {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.file_name())?;
        self.family.iter().try_for_each(|family| write!(formatter, " ON {family}"))
    }
}

/// The path under a folder that a title stands for, where no name has had to take a suffix.
pub(crate) fn relative_path(title: &str) -> Result<String, String> {
    Ok(Title::parse(title)?.names().join("/"))
}

//! Tests of confinement, atomic replacement and rehearsal.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::{Capture, Disk, Host, Rehearsal, SystemHost};

fn write(disk: &mut Disk, name: &str, text: &str) {
    let place = disk.place(Path::new(name)).unwrap();
    let mut draft = disk.draft(Some(&place)).unwrap();
    draft.write_all(text.as_bytes()).unwrap();
    disk.keep(&draft, &place).unwrap();
}

#[test]
fn no_path_leaves_the_root() {
    let outer = tempfile::tempdir().unwrap();
    let root = outer.path().join("root");
    fs::create_dir(&root).unwrap();
    std::os::unix::fs::symlink(outer.path(), root.join("LINK")).unwrap();
    let disk = Disk::new(root);
    for path in ["../X", "A/../../X", "LINK/X", "LINK/NEW/X", "", outer.path().join("X").to_str().unwrap()] {
        assert!(disk.place(Path::new(path)).is_err(), "{path}");
    }
    assert!(disk.place(Path::new("A/B")).is_ok());
}

#[test]
fn a_draft_shows_nowhere_until_it_is_kept() {
    let root = tempfile::tempdir().unwrap();
    let mut disk = Disk::new(root.path().into());
    write(&mut disk, "F", "old");
    let place = disk.place(Path::new("F")).unwrap();
    let mut draft = disk.draft(Some(&place)).unwrap();
    draft.write_all(b"new").unwrap();
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
    assert_eq!(fs::read(place.path()).unwrap(), b"old");
    disk.keep(&draft, &place).unwrap();
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
    assert_eq!(fs::read(place.path()).unwrap(), b"new");
}

fn rehearse(root: &Path, output: &Capture) -> (Rehearsal, [Box<dyn Host>; 2]) {
    Rehearsal::new(Box::new(SystemHost::with_streams(root, &b"input"[..], output.clone(), std::io::sink())))
}

#[test]
fn a_rehearsal_reads_once_and_writes_once() {
    let (root, output) = (tempfile::tempdir().unwrap(), Capture::default());
    let (rehearsal, hosts) = rehearse(root.path(), &output);
    for mut host in hosts {
        let mut input = Vec::new();
        host.read_input(&mut input).unwrap();
        host.write_output(&input).unwrap();
        host.flush().unwrap();
        let clocks = format!("{:?}", (host.now(), host.elapsed(), host.processor_time()));
        write(host.disk(), "A/CLOCKS", &clocks);
    }
    assert_eq!(rehearsal.difference(["one", "two"]).unwrap(), None);
    assert!(!root.path().join("A").exists());
    rehearsal.commit().unwrap();
    assert!(root.path().join("A/CLOCKS").exists());
    assert_eq!(output.take(), b"input");
}

#[test]
fn a_rehearsal_finds_differences() {
    let root = tempfile::tempdir().unwrap();
    let (rehearsal, [mut first, mut second]) = rehearse(root.path(), &Capture::default());
    let difference = || rehearsal.difference(["one", "two"]).unwrap().unwrap();
    write(first.disk(), "F", "abc");
    assert!(difference().ends_with("F is written by one and left alone by two"));
    write(second.disk(), "F", "abcd");
    assert!(difference().ends_with("F differs at byte 3"));
    first.write_output(b"1\n2\n").unwrap();
    second.write_output(b"1\n").unwrap();
    assert_eq!(difference(), "standard output differs at line 2\n  one: 2\n  two: (nothing)");
}

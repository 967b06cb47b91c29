//! When a file is kept, where it goes, and what becomes of the old one.

use saguaro_ir::attribute::Attribute;
use saguaro_ir::service::file::CloseOption;

use super::Run;
use crate::file::Value;

#[test]
fn only_a_locked_file_replaces_the_old_one() {
    let mut run = Run::new();
    run.put("F", "old\n");
    let file = run.file("NEWFILE");
    for option in [CloseOption::Release, CloseOption::Purge, CloseOption::Rewind] {
        run.write(file, "new");
        run.close(file, option);
        assert_eq!(run.saved("F"), b"old\n");
    }
    run.close(file, CloseOption::Lock);
    assert_eq!(run.saved("F"), b"new\n");
}

#[test]
fn a_fault_leaves_the_old_file_whole() {
    for (faulted, kept) in [(true, b"old\n"), (false, b"new\n")] {
        let mut run = Run::new();
        run.put("F", "old\n");
        let file = run.file("NEWFILE PROTECTION=SAVE");
        run.write(file, "new");
        run.files.finish(&mut run.host, faulted).unwrap();
        assert_eq!(run.saved("F"), kept);
    }
}

#[test]
fn the_old_file_keeps_its_attributes_until_it_is_replaced() {
    let mut run = Run::new();
    let first = run.file("MAXRECSIZE=1");
    run.write_at(first, None, &[1; 6]).unwrap();
    run.close(first, CloseOption::Lock);
    let second = run.file("MAXRECSIZE=2");
    run.write_at(second, None, &[2; 12]).unwrap();
    run.close(second, CloseOption::Lock);
    // What a kill between the two renames leaves: the new attributes file, and the old contents.
    run.put("F", [1; 6]);
    let file = run.file("DEPENDENTSPECS");
    assert_eq!(run.read_at(file, None), Ok(Some(vec![1; 6])));
}

#[test]
fn two_logical_files_see_each_others_updates() {
    let mut run = Run::new();
    run.put("F", "a\nb\n");
    let [first, second] = [run.file("FILEUSE=IO"), run.file("FILEUSE=IO")];
    run.write(first, "A");
    run.write_at(second, Some(1), &[0xC2]).unwrap();
    assert_eq!(run.lines(first), ["B"]);
    run.files.finish(&mut run.host, false).unwrap();
    assert_eq!(run.saved("F"), b"A\nB\n");
}

#[test]
fn a_synchronized_record_is_on_disk_at_once() {
    let mut run = Run::new();
    let file = run.file("PROTECTION=SAVE SYNCHRONIZE=OUT");
    for (line, saved) in [("a", "a\n"), ("b", "a\nb\n")] {
        run.write(file, line);
        assert_eq!(run.saved("F"), saved.as_bytes());
    }
}

#[test]
fn titles_map_to_paths() {
    let mut run = Run::new();
    for (title, path) in [
        ("a/b on pack", "A/B"),
        ("(JAMES)MEMO", "JAMES/MEMO"),
        ("*\"notes.txt\"", "notes.txt"),
        ("A", "A.file"),
        ("A/B/C", "A/B.dir/C"),
    ] {
        let file = run.file("");
        run.files.set(&mut run.host, file, Attribute::Title, Value::Text(title.into()), false).unwrap();
        run.write(file, title);
        run.close(file, CloseOption::Lock);
        assert_eq!(run.saved(path), format!("{title}\n").as_bytes());
    }
    assert_eq!(run.files.change_titles(&mut run.host, "A", "Z"), 0);
    for (title, text) in [("Z", "A"), ("Z/B", "a/b on pack"), ("Z/B/C", "A/B/C")] {
        let file = run.file(&format!("TITLE={title}"));
        assert_eq!(run.lines(file), [text]);
    }
}

#[test]
fn no_title_reaches_outside_the_root() {
    let (mut run, outside) = (Run::new(), tempfile::tempdir().unwrap());
    std::fs::write(outside.path().join("X"), "kept\n").unwrap();
    std::os::unix::fs::symlink(outside.path(), run.path("LINK")).unwrap();
    let file = run.file("");
    for title in ["../X", "\"..\"/X", "\"../X\"", "/X", "(\"..\")X", "\".F.attributes\"", ""] {
        assert!(
            run.files.set(&mut run.host, file, Attribute::Title, Value::Text(title.into()), false).is_err(),
            "{title}"
        );
    }
    let file = run.file("TITLE=LINK/X");
    assert!(run.read_at(file, None).unwrap_err().to_string().contains("outside the root"));
    assert!(run.write_at(file, None, b"").is_err());
    assert_ne!(run.files.remove_titles(&mut run.host, "LINK"), 0);
    assert_ne!(run.files.change_titles(&mut run.host, "LINK/X", "Y"), 0);
    assert_eq!(std::fs::read(outside.path().join("X")).unwrap(), b"kept\n");
}

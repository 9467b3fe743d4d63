//! Every tool, over every form of input that `docs/inputs.md` promises.

use std::fs;
use std::io::Read;
use std::path::Path;

use tool_tests::{Folder, outcome};

use crate::forms::{Expect, FORMS, ODD};
use crate::uses::{INPUT, Use, check_all};

fn take(path: &Path, text: &mut String) {
    if path.is_dir() {
        let mut paths: Vec<_> = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().for_each(|path| take(path, text));
        return fs::remove_dir(path).unwrap();
    }
    let mut bytes = Vec::new();
    seqcore::open_decompressed(path).unwrap().read_to_end(&mut bytes).unwrap();
    let content = String::from_utf8_lossy(&bytes);
    assert!(
        !(content.starts_with("<!") && content.contains(&ODD[..4])),
        "a name is markup in {}",
        path.display()
    );
    *text += &content;
    fs::remove_file(path).unwrap();
}

/// Runs a script, and takes away what it wrote. That comes without the lines that name the input.
fn result(folder: &Folder, script: &str) -> (i32, Option<Vec<String>>, String) {
    let before = folder.listing();
    let (code, mut text, notes) = outcome(folder.shell(script).output().unwrap());
    let written: Vec<String> = folder.listing().into_iter().filter(|name| !before.contains(name)).collect();
    written.iter().for_each(|name| take(&folder.path(name), &mut text));
    let names = [INPUT, "standard input", "(stdin)", "/dev/fd/", "@PG", "Tuning of"];
    let lines = text.lines().filter(|line| !names.iter().any(|name| line.contains(name))).map(String::from);
    (code, (!written.is_empty()).then(|| lines.collect()), notes)
}

fn complaints(this: &Use, folder: &Folder) -> Vec<String> {
    let (text, from_file) = (folder.read(this.clean), this.with(INPUT, "out"));
    let (code, clean, notes) = result(folder.write(INPUT, &text), &from_file);
    let Some(clean) = clean.filter(|lines| code == 0 && !lines.is_empty()) else {
        return vec![format!("the clean file fails: {notes}")];
    };
    let mut found = Vec::new();
    let mut judge = |name: &str, script: &str, expect: &Expect| {
        let (code, lines, notes) = result(folder, script);
        let holds = match (expect, &lines) {
            (Expect::Same, Some(lines)) => code == 0 && *lines == clean,
            (Expect::Handled, Some(lines)) => {
                code == 0
                    && (lines.len() * 10 >= clean.len() * 9 || lines.iter().any(|line| line.contains('\0')))
            }
            (Expect::Refused(causes), None) => {
                code == 1 && notes.contains(INPUT) && causes.iter().any(|cause| notes.contains(cause))
            }
            _ => false,
        };
        if !holds {
            let other = lines.iter().flatten().zip(&clean).find(|(ours, clean)| ours != clean);
            found.push(format!("{name}: exit code {code}, {:.300}, {}", format!("{other:?}"), notes.trim()));
        }
    };
    if this.takes_pipes() {
        judge("standard input", &format!("cat {INPUT} | {}", this.with("-", "out")), &Expect::Same);
        judge("a pipe", &this.with(&format!("<(gzip < {INPUT})"), "out"), &Expect::Same);
    }
    for form in FORMS.iter().filter(|form| form.kinds.contains(&this.kind)) {
        folder.write(INPUT, (form.rewrite)(&text));
        judge(form.name, &from_file, &form.expect);
    }
    found
}

#[test]
fn every_tool_takes_every_ordinary_form_and_refuses_every_broken_one() {
    check_all(complaints);
}

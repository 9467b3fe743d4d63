//! Output appears whole or not at all, and never in the place of an input.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};
use frontend::{OutputFile, OutputFolder};

/// Each entry of a folder as `name=content`.
fn listing(folder: &Path) -> Vec<String> {
    let describe = |entry: fs::DirEntry| {
        format!("{}={}", entry.file_name().display(), fs::read_to_string(entry.path()).unwrap_or_default())
    };
    let mut entries: Vec<_> = fs::read_dir(folder).unwrap().flatten().map(describe).collect();
    entries.sort();
    entries
}

fn started(path: &Path, text: &str) -> Result<OutputFile> {
    let mut file = OutputFile::create(path, &[])?;
    file.write_all(text.as_bytes())?;
    Ok(file)
}

fn staged(path: &Path, files: &[(&str, &str)]) -> Result<OutputFolder> {
    let folder = OutputFolder::create(path, &["a", "b"], &[])?;
    files
        .iter()
        .try_for_each(|(name, text)| folder.write(name, |out| Ok(out.write_all(text.as_bytes())?)))?;
    Ok(folder)
}

#[test]
fn an_abandoned_file_leaves_the_old_one() -> Result<()> {
    let home = tempfile::tempdir()?;
    let path = home.path().join("a");
    started(&path, "old")?.commit()?;
    drop(started(&path, "new")?);
    assert_eq!(listing(home.path()), ["a=old"]);
    started(&path, "new")?.commit()?;
    assert_eq!(listing(home.path()), ["a=new"]);
    Ok(())
}

#[test]
fn a_failed_run_leaves_no_folder() -> Result<()> {
    let home = tempfile::tempdir()?;
    let path = home.path().join("deep/result");
    let folder = staged(&path, &[("a", "1")])?;
    assert!(folder.write("b", |_| bail!("no")).is_err());
    drop(folder);
    assert_eq!(listing(home.path()), [""; 0]);
    staged(&path, &[("a", "1")])?.commit()?;
    assert_eq!(listing(&path), ["a=1"]);
    Ok(())
}

#[test]
fn a_new_result_replaces_only_the_old_result() -> Result<()> {
    let home = tempfile::tempdir()?;
    fs::write(home.path().join("notes"), "mine")?;
    staged(home.path(), &[("a", "1"), ("b", "1")])?.commit()?;
    drop(staged(home.path(), &[("a", "2")])?);
    assert_eq!(listing(home.path()), ["a=1", "b=1", "notes=mine"]);
    staged(home.path(), &[("a", "3")])?.commit()?;
    assert_eq!(listing(home.path()), ["a=3", "notes=mine"]);
    Ok(())
}

#[test]
fn a_commit_that_fails_halfway_restores_the_old_result() -> Result<()> {
    let home = tempfile::tempdir()?;
    fs::write(home.path().join("a"), "old")?;
    let folder = staged(home.path(), &[("a", "new"), ("b", "new")])?;
    fs::create_dir(home.path().join("b"))?;
    assert!(folder.commit().is_err());
    assert_eq!(listing(home.path()), ["a=old", "b="]);
    Ok(())
}

#[test]
fn impossible_destinations_are_refused_at_once() -> Result<()> {
    let home = tempfile::tempdir()?;
    let file = home.path().join("file");
    fs::write(&file, "")?;
    for path in [file.clone(), file.join("below"), "-".into()] {
        assert!(OutputFolder::create(&path, &[], &[]).is_err(), "{path:?}");
    }
    for path in [home.path().to_owned(), home.path().join("missing/a"), home.path().join("a/")] {
        assert!(OutputFile::create(&path, &[]).is_err(), "{path:?}");
    }
    Ok(())
}

#[cfg(unix)]
#[test]
fn inputs_are_safe_under_any_name() -> Result<()> {
    let home = tempfile::tempdir()?;
    let [input, hard, soft] = ["input", "a", "b"].map(|name| home.path().join(name));
    fs::write(&input, "reads")?;
    fs::hard_link(&input, &hard)?;
    std::os::unix::fs::symlink("input", &soft)?;
    for path in [&input, &hard, &soft] {
        assert!(
            OutputFile::create(path, &[&input]).is_err_and(|error| error.to_string().contains("overwrite"))
        );
    }
    assert!(OutputFolder::create(home.path(), &["b"], &[&input]).is_err());
    assert!(OutputFolder::create(home.path(), &["c"], &[&input]).is_ok());
    Ok(())
}

#[cfg(unix)]
#[test]
fn links_survive_and_permissions_are_ordinary() -> Result<()> {
    let home = tempfile::tempdir()?;
    let at = |name: &str| home.path().join(name);
    std::os::unix::fs::symlink("target", at("link"))?;
    started(&at("link"), "new")?.commit()?;
    assert!(at("link").is_symlink());
    staged(&at("result"), &[])?.commit()?;
    fs::write(at("file"), "")?;
    fs::create_dir(at("folder"))?;
    assert_eq!(fs::metadata(at("target"))?.permissions(), fs::metadata(at("file"))?.permissions());
    assert_eq!(fs::metadata(at("result"))?.permissions(), fs::metadata(at("folder"))?.permissions());
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_are_written_directly() -> Result<()> {
    use std::os::fd::AsRawFd;

    let (reader, writer) = std::io::pipe()?;
    started(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), "through")?.commit()?;
    drop(writer);
    assert_eq!(std::io::read_to_string(reader)?, "through");
    Ok(())
}

//! The core's modules import one way, in the order that `lib.rs` declares them.

use std::fs;
use std::path::{Path, PathBuf};

fn files_in(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => (entries.flat_map(|entry| files_in(entry.unwrap().path()))).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// What follows each `crate::` outside the comments and the file's own tests.
fn imports_of(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
    let code = lines.filter(|line| !line.trim_start().starts_with("//"));
    code.flat_map(|line| line.split("crate::").skip(1))
        .map(|path| {
            path.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
        })
        .map(|name| name.unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn each_module_imports_only_from_the_groups_above_its_own() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let (mut above, mut imports, mut wrong) = (Vec::new(), 0, Vec::new());
    for group in root.replace('\r', "").split("\n\n") {
        let declared = |line: &str| Some(line.strip_prefix("mod ")?.strip_suffix(';')?.to_owned());
        let modules = Vec::from_iter(group.lines().filter_map(declared));
        for module in modules.iter().filter(|module| *module != "loom_models") {
            for file in files_in(source.join(module)) {
                for import in imports_of(&file) {
                    imports += 1;
                    if import != *module && !above.contains(&import) {
                        wrong.push(format!("{} imports `{import}`", file.display()));
                    }
                }
            }
        }
        above.extend(modules);
    }
    assert!(imports > 100, "only {imports} imports were found");
    assert_eq!(wrong, [""; 0]);
}

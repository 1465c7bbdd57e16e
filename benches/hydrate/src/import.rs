//! The memory that `millrace import` takes, against the size of its file.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use bench_harness::Suite;
use tempfile::tempdir;

pub fn peak_memory(suite: &mut Suite) {
    for (records, size, shape) in [
        (100_000, 100, "100,000 records of 100 bytes"),
        (100_000, 1_024, "100,000 records of 1 KiB"),
        (1, 64 << 20, "one record of 64 MiB"),
    ] {
        let case = format!("peak memory of importing {shape}, against the file");
        // Only Linux shows another process's peak.
        if !suite.wants(&case) || !cfg!(target_os = "linux") {
            continue;
        }
        let (folder, text) = (tempdir().unwrap(), "x".repeat(size));
        let record = |id| format!(r#"{{"key":"note","id":"{id}","version":1,"state":"{text}"}}"#);
        let records = Vec::from_iter((0..records).map(record)).join(",\n");
        let export = format!("{{\"millrace\": 1, \"records\": [\n{records}\n]}}\n");
        fs::write(folder.path().join("all.json"), &export).unwrap();
        let (peak, file) = (peak_of_import(folder.path()), export.len() as f64 / 1024.0);
        println!("  {shape}: {peak} KiB for a file of {file:.0} KiB");
        suite.judge(&case, peak / file, 3.0);
    }
}

/// In KiB.
fn peak_of_import(folder: &Path) -> f64 {
    // The command is built beside this program.
    let millrace = std::env::current_exe().unwrap().with_file_name("millrace");
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--release", "-p", "millrace-cli"]);
    build
        .arg("--target-dir")
        .arg(millrace.ancestors().nth(2).unwrap());
    build.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."));
    assert!(build.status().unwrap().success());

    let mut import = Command::new(millrace);
    import
        .args(["import", "store", "all.json"])
        .current_dir(folder);
    let mut import = import.stdout(Stdio::null()).spawn().unwrap();
    let mut peak = f64::NAN;
    while import.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", import.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line.map_or(peak, |line| {
            line.trim_end_matches("kB").trim().parse().unwrap()
        });
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(import.wait().unwrap().success());
    peak
}

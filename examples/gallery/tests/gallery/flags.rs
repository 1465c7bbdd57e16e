use std::process::{Command, Output};

use gallery::Page;
use millrace::ui::render::Pixmap;
use serde_json::Value;

fn gallery(args: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gallery"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command.args(args).output().unwrap()
}

fn scheme(args: &[&str]) -> Value {
    let output = gallery(&[&["--print-scheme", "#6750A4"], args].concat());
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The colours are those of @material/material-color-utilities 0.3.0 (Apache-2.0).
#[test]
fn a_scheme_is_printed_as_one_json_object() {
    let light = scheme(&[]);
    assert_eq!(light.as_object().unwrap().len(), 49);
    assert_eq!(
        [&light["primary"], &light["onPrimaryContainer"]],
        ["#65558F", "#4D3D75"]
    );
    assert_eq!(scheme(&["--dark"])["primary"], "#CFBDFE");
    assert_eq!(scheme(&["--contrast", "1"])["primary"], "#312259");
    assert_eq!(scheme(&["--dark", "--contrast", "1"])["primary"], "#F5EDFF");
    assert_ne!(scheme(&["--contrast", "-1"]), light);
}

#[test]
fn bad_flags_are_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let cases: [(&[&str], &str); 7] = [
        (&["--print-scheme", "#67Z0A4"], "#RRGGBB"),
        (
            &["--print-scheme", "#6750A4", "--contrast", "2"],
            "from -1 to 1",
        ),
        (
            &["--print-scheme", "#6750A4", "--contrast", "NaN"],
            "from -1 to 1",
        ),
        (&["--dark"], "--print-scheme"),
        (&["--size", "0x0"], "1280x920"),
        (
            &["--screenshots", file.path().to_str().unwrap()],
            "cannot make the folder",
        ),
        (
            &[
                "--data-dir",
                folder.path().to_str().unwrap(),
                "--route",
                "/ink",
            ],
            "there is no display",
        ),
    ];
    // Elsewhere there is always a display, and the last case would open a window.
    let count = if cfg!(target_os = "linux") { 7 } else { 6 };
    for (args, reason) in &cases[..count] {
        let output = gallery(args);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && output.stdout.is_empty(),
            "{output:?}"
        );
        assert!(said.contains(reason), "{args:?} said: {said}");
    }
}

#[test]
fn every_page_is_written_in_light_and_dark() {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("new/shots");
    let output = gallery(&[
        "--screenshots",
        shots.to_str().unwrap(),
        "--size",
        "360x320",
    ]);
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );

    let mut seen = Vec::new();
    for page in Page::ALL {
        for (mode, is_light) in [("light", true), ("dark", false)] {
            let png = std::fs::read(shots.join(format!("{}-{mode}.png", page.name()))).unwrap();
            let corner = Pixmap::from_png(&png).unwrap().pixel(359, 0).unwrap();
            assert_eq!(corner.luminance() > 0.5, is_light, "{page:?} in {mode}");
            assert!(
                !seen.contains(&png),
                "{page:?} in {mode} repeats another picture"
            );
            seen.push(png);
        }
    }
}

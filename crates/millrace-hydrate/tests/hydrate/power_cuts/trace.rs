//! A process's file operations, as `strace` records them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::disk::{Disk, Node, Step};

/// Any other call that changes a file would leave the rebuilt folder unlike the real one, which
/// the tests check.
pub(super) const CALLS: &str = "openat,write,pwrite64,lseek,ftruncate,fsync,fdatasync,mkdir,mkdirat,\
                                rename,renameat,renameat2,unlink,unlinkat,rmdir";

struct Handle {
    node: Node,
    path: PathBuf,
    position: usize,
}

/// The steps that touch `root`, where `disk` has what was there at the start.
pub(super) fn parse(trace: &str, root: &Path, mut disk: Disk) -> Vec<Step> {
    let (mut handles, mut steps) = (HashMap::<&str, Handle>::new(), Vec::new());
    for line in trace.lines() {
        let Some((call, result)) = line.rsplit_once(" = ") else {
            continue;
        };
        let (name, arguments) = call
            .trim_end()
            .strip_suffix(')')
            .unwrap()
            .split_once('(')
            .unwrap();
        let (name, arguments) = (
            name.rsplit(' ').next().unwrap(),
            Vec::from_iter(arguments.split(", ")),
        );
        let number = result.parse::<usize>().ok();
        // The paths among the arguments, from `root`. Each may follow the folder that it is in.
        let path = |nth: usize| {
            let (at, text) = (arguments.iter().enumerate())
                .filter(|it| it.1.starts_with('"'))
                .nth(nth)?;
            let text = PathBuf::from(String::from_utf8(unquote(text)).unwrap());
            match at.checked_sub(1).and_then(|at| handles.get(arguments[at])) {
                Some(folder) => Some(folder.path.join(text)),
                None => text.strip_prefix(root).ok().map(Path::to_owned),
            }
        };
        let mut found = Vec::new();
        match (name, number) {
            ("fsync" | "fdatasync", _) => {
                found.extend(handles.get(arguments[0]).map(|it| match number {
                    Some(_) => Step::Sync(it.node, it.path.clone()),
                    None => Step::FailedSync(it.node),
                }))
            }
            (_, None) => {}
            ("write", _) if arguments[0] == "1" => {
                let said = String::from_utf8(unquote(arguments[1])).unwrap();
                let commit = said.trim().strip_prefix("flushed ");
                found.extend(commit.map(|commit| Step::Flushed(commit.parse().unwrap())));
            }
            ("openat", _) => match path(0) {
                Some(path) => {
                    let node = disk.find(&path).unwrap_or_else(|| {
                        found.push(Step::Create(path.clone(), false));
                        disk.next_node()
                    });
                    found.extend(
                        arguments[2]
                            .contains("O_TRUNC")
                            .then_some(Step::Resize(node, 0)),
                    );
                    handles.insert(
                        result,
                        Handle {
                            node,
                            path,
                            position: 0,
                        },
                    );
                }
                None => drop(handles.remove(result)),
            },
            ("mkdir" | "mkdirat", _) => found.extend(path(0).map(|path| Step::Create(path, true))),
            ("unlink" | "unlinkat" | "rmdir", _) => found.extend(path(0).map(Step::Remove)),
            ("rename" | "renameat" | "renameat2", _) => {
                found.extend(
                    path(0)
                        .zip(path(1))
                        .map(|(from, to)| Step::Rename(from, to)),
                );
            }
            (_, Some(number)) => {
                let Some(file) = handles.get_mut(arguments[0]) else {
                    continue;
                };
                let bytes = || unquote(arguments[1])[..number].to_vec();
                match name {
                    "lseek" => file.position = number,
                    "ftruncate" => {
                        found.push(Step::Resize(file.node, arguments[1].parse().unwrap()))
                    }
                    "pwrite64" => found.push(Step::Write(
                        file.node,
                        arguments[3].parse().unwrap(),
                        bytes(),
                    )),
                    _ => {
                        found.push(Step::Write(file.node, file.position, bytes()));
                        file.position += number;
                    }
                }
            }
        }
        found.iter().for_each(|step| disk.apply(step));
        steps.extend(found);
    }
    steps
}

/// `-xx` writes every byte as `\xNN`.
fn unquote(text: &str) -> Vec<u8> {
    let digit = |digit: u8| (digit & 15) + 9 * (digit >> 6);
    let (bytes, _) = text.as_bytes()[1..].as_chunks();
    bytes
        .iter()
        .map(|&[_, _, high, low]| digit(high) << 4 | digit(low))
        .collect()
}

//! A file system that keeps only what was synced, and any part of the rest.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::stores::Files;

/// A file or a folder, whatever its name. The root is 0.
pub(super) type Node = usize;
const SECTOR: usize = 512;

#[derive(Clone)]
pub(super) enum Step {
    /// With whether it is a folder.
    Create(PathBuf, bool),
    Remove(PathBuf),
    Rename(PathBuf, PathBuf),
    Write(Node, usize, Vec<u8>),
    Resize(Node, usize),
    /// With the path that it was opened by.
    Sync(Node, PathBuf),
    FailedSync(Node),
    /// The app has been told that this commit is durable.
    Flushed(usize),
}

/// Names that change together.
type Naming = Vec<(OsString, Option<Node>)>;
type Names = BTreeMap<OsString, Node>;

#[derive(Clone, Default)]
struct Inode {
    is_folder: bool,
    bytes: Vec<u8>,
    unsynced_writes: Vec<Step>,
    names: Names,
    unsynced_names: Vec<Naming>,
}

#[derive(Clone)]
pub(super) struct Disk {
    nodes: Vec<Inode>,
    pub(super) flushed: usize,
}

/// The chances that an unsynced write, each sector of it, and an unsynced name reach the disk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Luck {
    pub(super) write: f32,
    pub(super) sector: f32,
    pub(super) name: f32,
}

impl Luck {
    pub(super) fn even(chance: f32) -> Self {
        let [write, sector, name] = [chance; 3];
        Self {
            write,
            sector,
            name,
        }
    }
}

impl Disk {
    pub(super) fn holding(files: &Files) -> Self {
        let root = Inode {
            is_folder: true,
            ..Inode::default()
        };
        let mut disk = Self {
            nodes: vec![root],
            flushed: 0,
        };
        for (path, bytes) in files {
            for part in Vec::from_iter(path.ancestors()).into_iter().rev() {
                if disk.find(part).is_none() {
                    disk.apply(&Step::Create(part.to_owned(), part != path));
                }
            }
            disk.nodes.last_mut().unwrap().bytes = bytes.clone();
        }
        (0..disk.nodes.len()).for_each(|node| disk.apply(&Step::Sync(node, PathBuf::new())));
        disk
    }

    pub(super) fn next_node(&self) -> Node {
        self.nodes.len()
    }

    pub(super) fn find(&self, path: &Path) -> Option<Node> {
        (path.iter()).try_fold(0, |folder, name| {
            self.nodes[folder].names(|| true).remove(name)
        })
    }

    pub(super) fn apply(&mut self, step: &Step) {
        match step {
            Step::Create(path, is_folder) => {
                self.name(&[(path, Some(self.next_node()))]);
                self.nodes.push(Inode {
                    is_folder: *is_folder,
                    ..Inode::default()
                });
            }
            Step::Remove(path) => self.name(&[(path, None)]),
            Step::Rename(from, to) if from.parent() == to.parent() => {
                self.name(&[(from, None), (to, self.find(from))]);
            }
            Step::Rename(from, to) => {
                self.name(&[(to, self.find(from))]);
                self.name(&[(from, None)]);
            }
            Step::Write(node, ..) | Step::Resize(node, _) => {
                self.nodes[*node].unsynced_writes.push(step.clone());
            }
            Step::Sync(node, _) => {
                let node = &mut self.nodes[*node];
                node.bytes = node.bytes(Luck::even(1.0), &mut Rng::with_seed(0));
                node.names = node.names(|| true);
                (node.unsynced_writes, node.unsynced_names) = Default::default();
            }
            // Linux marks the pages clean, so no later sync writes them.
            Step::FailedSync(node) => {
                (self.nodes[*node].unsynced_writes).retain(|step| matches!(step, Step::Resize(..)));
            }
            Step::Flushed(commit) => self.flushed = *commit,
        }
    }

    fn name(&mut self, changes: &[(&PathBuf, Option<Node>)]) {
        let folder = self.find(changes[0].0.parent().unwrap()).unwrap();
        let naming = changes
            .iter()
            .map(|(path, node)| (path.file_name().unwrap().to_owned(), *node));
        self.nodes[folder].unsynced_names.push(naming.collect());
    }

    /// The files that a power cut now could leave.
    pub(super) fn after_cut(&self, luck: Luck, random: &mut Rng) -> Files {
        let (mut files, mut waiting) = (Files::new(), vec![(PathBuf::new(), 0)]);
        while let Some((path, node)) = waiting.pop() {
            let node = &self.nodes[node];
            let names = node.names(|| random.f32() < luck.name);
            waiting.extend(
                names
                    .into_iter()
                    .map(|(name, node)| (path.join(name), node)),
            );
            files.extend((!node.is_folder).then(|| (path, node.bytes(luck, random))));
        }
        files
    }
}

impl Inode {
    fn names(&self, mut survives: impl FnMut() -> bool) -> Names {
        let mut names = self.names.clone();
        for (name, node) in self.unsynced_names.iter().filter(|_| survives()).flatten() {
            names.remove(name);
            names.extend(node.map(|node| (name.clone(), node)));
        }
        names
    }

    /// A later write may survive where an earlier one does not, which is all that reordering does.
    fn bytes(&self, luck: Luck, random: &mut Rng) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        let grow = |bytes: &mut Vec<u8>, size: usize| {
            bytes.extend_from_slice(&vec![0; size.saturating_sub(bytes.len())]);
        };
        for step in &self.unsynced_writes {
            match step {
                _ if random.f32() >= luck.write => {}
                Step::Resize(_, size) => {
                    grow(&mut bytes, *size);
                    bytes.truncate(*size);
                }
                Step::Write(_, start, new) => {
                    let (mut at, end) = (*start, start + new.len());
                    // The file's new size may reach the disk before its contents.
                    grow(&mut bytes, if random.bool() { end } else { 0 });
                    while at < end {
                        let next = end.min((at + 1).next_multiple_of(SECTOR));
                        if random.f32() < luck.sector {
                            grow(&mut bytes, next);
                            bytes[at..next].copy_from_slice(&new[at - start..next - start]);
                        }
                        at = next;
                    }
                }
                _ => unreachable!("only writes are queued"),
            }
        }
        bytes
    }
}

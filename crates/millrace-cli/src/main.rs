//! The `millrace` command, for looking into and repairing stored state.

mod archive;
mod commands;
mod import;
mod layout;
mod live;
mod progress;
mod salvage;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use millrace_hydrate::{Address, Key, Storage, StorageError, StorageErrorKind, StorageOptions};

use commands::Tool;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Lists, reads, exports, imports, checks and salvages the state that a Millrace app has stored.
///
/// DIR is the folder that the app gives to Storage::open. Close the app first, or read with --live.
#[derive(Parser)]
#[command(name = "millrace", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The limit on a record's JSON, if the app has changed it [default: 134217728]
    #[arg(long, global = true, value_name = "BYTES")]
    max_record_size: Option<usize>,
    /// The limit on nesting, if the app has changed it [default: 256]
    #[arg(long, global = true, value_name = "LEVELS")]
    max_depth: Option<usize>,
}

#[derive(Subcommand)]
enum Command {
    /// List every record, those set aside too
    List {
        #[command(flatten)]
        store: Store,
        #[command(flatten)]
        access: Access,
    },
    /// Print one record's state as JSON
    Get {
        #[command(flatten)]
        target: Target,
        /// Print the stored bytes instead, even if they are damaged
        #[arg(long)]
        raw: bool,
        /// Indent the JSON
        #[arg(long, conflicts_with = "raw")]
        pretty: bool,
        #[command(flatten)]
        access: Access,
    },
    /// Print every record as JSON that `import` restores exactly
    Export {
        #[command(flatten)]
        store: Store,
        #[command(flatten)]
        access: Access,
        /// Indent the JSON, for reading and editing
        #[arg(long)]
        pretty: bool,
    },
    /// Store the records of an export, all or none, in a new or existing store
    Import {
        #[command(flatten)]
        store: Store,
        /// The export, or - for standard input
        file: PathBuf,
        /// Also remove the records that the file does not have
        #[arg(long)]
        replace: bool,
    },
    /// Delete one record
    Remove {
        #[command(flatten)]
        target: Target,
        /// Delete the key's set-aside records too
        #[arg(long, conflicts_with = "set_aside")]
        all: bool,
    },
    /// Swap a set-aside record with its key's current one
    #[command(mut_arg("set_aside", |arg| arg.required(true)))]
    Recover(Target),
    /// Read every record, and fail if a current one is damaged
    Check {
        #[command(flatten)]
        store: Store,
        #[command(flatten)]
        access: Access,
    },
    /// Copy all that can be read of a damaged store into a new one, leaving DIR untouched
    Salvage {
        #[command(flatten)]
        store: Store,
        /// A new or empty folder
        new: PathBuf,
    },
}

#[derive(Args)]
struct Store {
    /// The store's folder
    dir: PathBuf,
}

#[derive(Args)]
struct Access {
    /// Read a temporary copy of the store, so that the app can go on running
    #[arg(long)]
    live: bool,
}

impl Access {
    fn read(
        &self,
        store: &Store,
        options: StorageOptions,
        show: impl FnOnce(&Tool) -> Result<()>,
    ) -> Result<()> {
        let copy = self.live.then(|| live::copy_of(&store.dir)).transpose()?;
        let folder = copy.as_ref().map_or(&*store.dir, |copy| copy.path());
        let tool = Tool::open_existing(folder, options).map_err(|error| {
            match error.downcast_ref().map(StorageError::kind) {
                Some(StorageErrorKind::Locked) => {
                    format!("{error}. --live reads it meanwhile").into()
                }
                _ => error,
            }
        })?;
        show(&tool)
    }
}

#[derive(Args)]
struct Target {
    #[command(flatten)]
    store: Store,
    /// The record's key
    key: String,
    /// The record's id, if it has one
    #[arg(long, allow_hyphen_values = true)]
    id: Option<String>,
    /// The key's set-aside record with this number
    #[arg(long, value_name = "NUMBER")]
    set_aside: Option<u32>,
}

impl Target {
    fn address(&self) -> Address {
        address(&self.key, self.id.as_deref(), self.set_aside)
    }
}

fn address(name: &str, id: Option<&str>, set_aside: Option<u32>) -> Address {
    let key = id.into_iter().fold(Key::new(name), Key::with_id);
    match set_aside {
        Some(number) => Address::set_aside(key, number),
        None => Address::current(key),
    }
}

fn main() -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    let cli = Cli::parse();
    let only_shows = matches!(cli.command, Command::List { .. } | Command::Get { .. });
    let outcome = run(cli, &mut out);
    let flushed = out.flush().map_err(Into::into);
    let Err(error) = outcome.and(flushed) else {
        return ExitCode::SUCCESS;
    };
    // The reader, such as `head`, has all that it wanted. Half a backup or a check is no success.
    if only_shows && error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("millrace: {error}");
    ExitCode::FAILURE
}

fn run(cli: Cli, out: &mut dyn Write) -> Result<()> {
    // A large commit may take a while, and giving up on it would not stop it.
    let mut options = Storage::options().timeout(Duration::MAX);
    if let Some(bytes) = cli.max_record_size {
        options = options.max_record_size(bytes);
    }
    if let Some(levels) = cli.max_depth {
        options = options.max_depth(levels);
    }
    let open = |store: &Store| Tool::open_existing(&store.dir, options.clone());
    match &cli.command {
        Command::List { store, access } => access.read(store, options, |tool| tool.list(out)),
        Command::Get {
            target,
            raw,
            pretty,
            access,
        } => access.read(&target.store, options, |tool| match raw {
            true => tool.get_raw(&target.address(), out),
            false => tool.get(&target.address(), *pretty, out),
        }),
        Command::Export {
            store,
            access,
            pretty,
        } => access.read(store, options, |tool| tool.export(*pretty, out)),
        Command::Import {
            store,
            file,
            replace,
        } => import::run(&store.dir, file, *replace, &options, out),
        Command::Salvage { store, new } => salvage::run(&store.dir, new, out),
        Command::Remove { target, all } => {
            open(&target.store)?.remove(&target.address(), *all, out)
        }
        Command::Recover(target) => open(&target.store)?.recover(&target.address(), out),
        Command::Check { store, access } => access.read(store, options, |tool| tool.check(out)),
    }
}

# shellcheck shell=bash
# What every script here starts with.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
checkout=$PWD

# Nothing here is built twice, so incremental state would only cost time and disk.
export CARGO_INCREMENTAL=0
export RUST_BACKTRACE=0
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR

fail() {
  echo "error: $*" >&2
  exit 1
}

# Sets $scratch to a folder outside the checkout that lasts until the script ends.
make_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

# Makes a project of app.rs in the folder $1, and enters it. $2 says where Millrace comes from.
enter_new_app() {
  mkdir -p "$1/src"
  cd "$1"
  cp "$checkout/.ci/app.rs" src/main.rs
  cat >Cargo.toml <<END
[package]
name = "outside"
edition = "2024"

[features]
ui = ["millrace/ui"]

[dependencies]
millrace = { $2 }
tokio = { version = "1", features = ["rt", "time"] }
END
}

# The crates that this app compiles on this platform, with build tools and Millrace's own.
app_crates() {
  cargo tree --edges normal,build --prefix none | cut -d' ' -f1,2 | sort -u | grep -v '^outside '
}

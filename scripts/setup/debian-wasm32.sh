#!/usr/bin/env bash
# Builds a Rust toolchain that has the wasm32-unknown-unknown target from Debian 12's packages,
# for machines on which `rustup target add` cannot download. Prints the toolchain's bin folder:
#
#     export PATH="$(scripts/setup/debian-wasm32.sh):$PATH"
#
# The packages that rust.mjs lists must be installed. The first run takes a minute or two; later runs return at once.
set -euo pipefail
root=${1:-${XDG_CACHE_HOME:-$HOME/.cache}/rust-debian-wasm32}
target=wasm32-unknown-unknown

build() {
  echo "Building Rust's standard library for $target into $root"
  local seed host
  local remap="--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=/cargo --remap-path-prefix=/usr/lib/rustlib/src=/rustc"
  seed=$(mktemp -d)
  host=$(/usr/bin/rustc --print host-tuple)
  mkdir "$seed/src" && touch "$seed/src/lib.rs"
  printf '[package]\nname = "seed"\nedition = "2021"\n[profile.release]\npanic = "abort"\n' >"$seed/Cargo.toml"
  # Only the standard library needs the unstable flags; code built with the result is stable Rust.
  # The remapping keeps this machine's folders out of the panic messages of every wasm built with it.
  (cd "$seed" && env -u CARGO_TARGET_DIR RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc \
    RUSTFLAGS="-Cembed-bitcode=yes -Zforce-unstable-if-unmarked $remap" \
    /usr/bin/cargo build --release --target $target \
    -Zbuild-std=std,panic_abort,test -Zbuild-std-features=compiler-builtins-mem)

  rm -rf "$root/lib/rustlib/$target"
  mkdir -p "$root/bin" "$root/lib/rustlib/$target/lib" "$root/lib/rustlib/$host/bin"
  rm "$seed"/target/$target/release/deps/libseed-*
  cp "$seed"/target/$target/release/deps/*.{rlib,rmeta} "$root/lib/rustlib/$target/lib/"
  rm -r "$seed"
  ln -sfn "/usr/lib/rustlib/$host/lib" "$root/lib/rustlib/$host/lib"
  ln -sf /usr/bin/lld-22 "$root/lib/rustlib/$host/bin/rust-lld"
  for tool in cargo-fmt rustfmt; do ln -sf "/usr/bin/$tool" "$root/bin/$tool"; done
  for tool in rustdoc rustc; do
    printf '#!/bin/sh\nexec /usr/bin/%s --sysroot "%s" "$@"\n' $tool "$root" >"$root/bin/$tool"
  done
  for tool in cargo cargo-clippy; do
    printf '#!/bin/sh\nSYSROOT="%s" exec /usr/bin/%s "$@"\n' "$root" $tool >"$root/bin/$tool"
  done
  chmod +x "$root"/bin/{rustc,rustdoc,cargo,cargo-clippy}
  /usr/bin/rustc --version >"$root/built-with"
}

if [ "$(cat "$root/built-with" 2>/dev/null)" != "$(/usr/bin/rustc --version)" ]; then build >&2; fi
echo "$root/bin"

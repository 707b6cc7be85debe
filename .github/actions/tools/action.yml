name: Tools
description: Node, Rust, and a cache of what the npm scripts install and compile.

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 20
        cache: npm
    # A fixed version, so that a new release's lints cannot fail a change that did nothing wrong.
    - run: |
        rustup toolchain install 1.95.0 --profile minimal --component clippy,rustfmt --target wasm32-unknown-unknown
        rustup default 1.95.0
      shell: bash
    - uses: actions/cache@v4
      with:
        path: |
          ~/.cache/lingp/tools
          ~/.cargo/registry
          target
        key: ${{ github.workflow }}-${{ runner.os }}-${{ hashFiles('Cargo.lock', 'scripts/setup/rust.mjs', '.github/actions/tools/action.yml') }}
        restore-keys: ${{ github.workflow }}-${{ runner.os }}-

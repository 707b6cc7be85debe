name: Tools
description: Node, and a cache of what the npm scripts install and compile.

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 20
        cache: npm
    - uses: actions/cache@v4
      with:
        path: |
          ~/.cache/lingp/tools
          ~/.cargo/registry
          target
        key: ${{ github.workflow }}-${{ runner.os }}-${{ hashFiles('Cargo.lock', 'scripts/setup/rust.mjs') }}
        restore-keys: ${{ github.workflow }}-${{ runner.os }}-

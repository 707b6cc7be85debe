name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/tools
      # The runner's ChromeDriver matches its Chrome, not its Chromium.
      - run: CHROMIUM="$(command -v google-chrome)" bash .ci/run

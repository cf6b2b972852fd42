name: Indices
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
  pull-requests: write
jobs:
  review:
    runs-on: ubuntu-latest
    env:
      # Both are variables of the repository: where the engine's source is, and the commit that it is pinned to.
      RULEBOOK_GIT: ${{ vars.RULEBOOK_GIT }}
      RULEBOOK_COMMIT: ${{ vars.RULEBOOK_COMMIT }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # diff reads the base branch
      - uses: actions/cache@v4
        id: engine
        with:
          path: ~/.cargo/bin/rulebook
          key: rulebook-${{ runner.os }}-${{ vars.RULEBOOK_COMMIT }}
      - name: Build the engine
        if: steps.engine.outputs.cache-hit != 'true'
        run: cargo install --locked --git "${RULEBOOK_GIT:?set this variable}" --rev "${RULEBOOK_COMMIT:?set this variable}" rulebook
      - run: rulebook validate --strict
      - name: Compare with the base branch
        if: github.event_name == 'pull_request'
        run: rulebook diff "origin/$GITHUB_BASE_REF" indices --strict --output "$RUNNER_TEMP/diff.md"
      - name: Post the comparison
        if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          [ -f "$RUNNER_TEMP/diff.md" ] || exit 0
          cat "$RUNNER_TEMP/diff.md" >> "$GITHUB_STEP_SUMMARY"
          head -c 60000 "$RUNNER_TEMP/diff.md" | gh pr comment "$NUMBER" --body-file -
      - if: ${{ !cancelled() }}
        run: rulebook test

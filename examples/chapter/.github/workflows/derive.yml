name: Check the mathematics
on: [push, pull_request]
permissions:
  contents: read
jobs:
  derive:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      # Set the repository variable DERIVE_URL to the git URL of derive.
      - run: pip install "git+$DERIVE_URL"
        env:
          DERIVE_URL: ${{ vars.DERIVE_URL }}
      - run: derive check . --format github --html report.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: report.html

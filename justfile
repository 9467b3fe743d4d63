venv := justfile_directory() / "target/venv/bin"

export YARDSTICK_DATA := env("YARDSTICK_DATA", justfile_directory() / "../shared/data")

# List the recipes
default:
    @{{ just_executable() }} --list

# Install the Python tools, and the peers from Debian
setup:
    .ci/install python peers

# Run the tests that need only Rust
test:
    cargo test --workspace

# Check formatting, lints and types
lint:
    .ci/install python
    cargo fmt --check
    cargo clippy --workspace --all-targets -- -D warnings
    "{{ venv }}/ruff" format --check .
    "{{ venv }}/ruff" check .
    cd benches && "{{ venv }}/mypy"

# Check the tools against peers and real data; arguments go to pytest
[positional-arguments]
conformance *arguments: setup
    "{{ venv }}/pytest" benches/conformance --numprocesses=2 --dist=loadfile "$@"

# Time the tools beside their peers
[positional-arguments]
bench *arguments: setup
    .ci/install rivals
    "{{ venv }}/python" benches/run.py "$@"

# Everything that CI runs
ci: lint test conformance

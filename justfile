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
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --lib --no-deps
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

# Install every binary and library as users do, and run them
install-check:
    .ci/install-check

# Fuzz the parsers; arguments name some of them, or are --seconds N
[positional-arguments]
fuzz *arguments: setup
    "{{ venv }}/python" benches/fuzz.py "$@"

# Write the man pages and the shell completions under a prefix, such as ~/.local
manuals prefix="target":
    #!/usr/bin/env bash
    set -euo pipefail
    cargo build --release --workspace
    cd "{{ invocation_directory() }}"
    share={{ quote(prefix) }}/share
    mkdir -p "$share"/{man/man1,bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}
    for folder in {{ quote(justfile_directory()) }}/bins/*; do
        tool=${folder##*/}
        for file in man:man/man1/$tool.1 bash:bash-completion/completions/$tool zsh:zsh/site-functions/_$tool fish:fish/vendor_completions.d/$tool.fish; do
            "$folder/../../target/release/$tool" --generate "${file%%:*}" >"$share/${file#*:}"
        done
    done

# Everything that CI runs
ci: lint test conformance

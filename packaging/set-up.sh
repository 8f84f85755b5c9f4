# What ./run does before any command: system packages, a venv and the build, each only if needed.
# ./run sets root, venv, build_dir, packages, extras and settings.

log=$root/build/run.log

say() { echo "run: $*" >&2; }
fail() { say "$@"; exit 1; }

# quietly WHAT COMMAND...: says WHAT and puts the command's output in the log. A failure shows its end.
quietly() {
    say "$1"
    [[ ${has_log:-} ]] || : >"$log"
    has_log=yes
    "${@:2}" 2>&1 </dev/null | tee --append "$log" | show_progress && return
    # A compiler's error is followed by the jobs that were still running, and by pip's own report.
    grep -m 5 -E -A 3 ': (fatal )?error[: ]|CMake Error' "$log" | cut -c 1-300 || true
    echo "[...]"
    tail -n 20 "$log" | cut -c 1-300
    fail "that failed; all of its output is in $log"
}

# Turns Ninja's [done/all] into a line for each quarter of a long build.
show_progress() {
    local line quarter=1
    while IFS= read -r line; do
        [[ $line =~ ^\ *\[([0-9]+)/([0-9]+)\]\ (Building|Linking) ]] || continue
        if ((BASH_REMATCH[2] >= 20 && quarter < 4 && 4 * BASH_REMATCH[1] >= quarter * BASH_REMATCH[2])); then
            say "compiled ${BASH_REMATCH[1]} of ${BASH_REMATCH[2]} files"
            ((++quarter))
        fi
    done
}

# Prints the prefix of the active conda environment, if GNU Radio is in it.
conda_prefix() {
    local prefix python
    python=$(command -v python3 || true)
    for prefix in "${CONDA_PREFIX:-}" "${python%/bin/python3}"; do
        if [[ $prefix ]] && compgen -G "$prefix/conda-meta/gnuradio-core-*.json" >/dev/null; then
            echo "$prefix"
            return
        fi
    done
}

check_conda_packages() {
    local package missing=()
    for package in cxx-compiler cmake ninja pkg-config fftw gmp libboost-devel libhwy pybind11; do
        compgen -G "$conda/conda-meta/$package-[0-9]*.json" >/dev/null || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || fail "this conda environment lacks what the build needs. Add it with:
    conda install -p $conda -c conda-forge ${missing[*]}"
}

install_debian_packages() {
    command -v dpkg-query >/dev/null || return 0 # Elsewhere, CMake names what is missing.
    local installed package missing=() sudo=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${packages[@]}" 2>/dev/null || true)
    for package in "${packages[@]}"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        say "sudo is needed to install ${#missing[@]} system package(s)"
        sudo=(sudo)
        sudo true 2>/dev/null || fail "you cannot use sudo here. Ask an administrator to run:
    apt-get install --no-install-recommends ${missing[*]}
or install with conda, which needs no root (see docs/install.md)."
    fi
    quietly "installing system packages: ${missing[*]}" apt_install "${missing[@]}"
}

apt_install() {
    # One unreachable source, which may have nothing to do with us, is no reason to stop.
    "${sudo[@]}" apt-get update || true
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

make_venv() {
    # A venv holds absolute paths, so it is made again if the checkout or GNU Radio has moved.
    local origin=$root${conda:+ $conda} python
    [[ -x $venv/bin/python && $(cat "$venv/root" 2>/dev/null) == "$origin" ]] && return
    for python in ${conda:+"$conda/bin/python3"} /usr/bin/python3 $(type -aP python3); do
        "$python" -c 'from gnuradio import gr' 2>/dev/null || continue
        rm -rf "$build_dir"
        quietly "making ${venv#"$root"/} with $python" fill_venv "$python"
        echo "$origin" >"$venv/root"
        return
    done
    fail "no python3 on PATH can import gnuradio; install GNU Radio 3.10 (see docs/install.md)"
}

fill_venv() {
    # Another NumPy would break GNU Radio's import.
    "$1" -m venv --clear --system-site-packages "$venv" &&
        "$1" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/constraints.txt" &&
        pip_install 'scikit-build-core>=0.10,<0.12'
}

pip_install() {
    "$venv/bin/python" -m pip install --disable-pip-version-check \
        --constraint "$venv/constraints.txt" "$@"
}

# A job for each core, but with 1.5 GB each, so that a small computer does not run out of memory.
compiler_jobs() {
    local cores fit
    cores=$(nproc)
    fit=$(awk '/^MemTotal/ { print int($2 / 1500000) }' /proc/meminfo)
    echo $((fit < 1 ? 1 : fit < cores ? fit : cores))
}

build() {
    local stamp=$venv/built modules what="building gr-hqam"
    # Python files are used in place, so only a new or a moved one needs a build.
    modules=$(cd "$root" && find python/gr_hqam -name '*.py' | sort | cksum)
    if [[ -e $stamp-$extras && $(cat "$stamp" 2>/dev/null) == "$modules" ]] &&
        [[ ! $root/pyproject.toml -nt $stamp-$extras ]] &&
        [[ -z $(cd "$root" && find CMakeLists.txt cmake include lib grc apps python/bindings \
            python/hqam/__init__.py python/CMakeLists.txt -newer "$stamp" -print -quit) ]]; then
        return
    fi
    [[ -e $stamp ]] || what+=", which takes a few minutes the first time"
    echo "$modules" >"$stamp.started"
    CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(compiler_jobs)} \
        CMAKE_PREFIX_PATH=${conda:+$conda:}${CMAKE_PREFIX_PATH:-} quietly "$what" \
        pip_install --verbose --no-build-isolation --editable "$root[$extras]" \
        --config-settings=build-dir="$build_dir" "${settings[@]}"
    mv "$stamp.started" "$stamp"
    touch "$stamp-$extras"
}

set_up() {
    local conda
    conda=$(conda_prefix)
    mkdir -p "$(dirname "$venv")" "$(dirname "$log")"
    {
        flock 9 # Two first calls at once must not build over each other.
        if [[ $conda ]]; then check_conda_packages; else install_debian_packages; fi
        [[ $extras ]] || return 0
        make_venv
        build
    } 9>"$venv.lock"
}

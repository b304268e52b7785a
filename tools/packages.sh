# shellcheck shell=sh
# The packages that Joulebound needs, by their Debian names. Source this file, then call
# `require_packages GROUP...` with any of: build, test, openmp, install, peers, lint, browser, fuzz,
# qemu.

packages_of() {
    case $1 in
    build) echo gcc libc6-dev meson ninja-build pkg-config libhwloc-dev liburcu-dev libyajl-dev \
        libgraphviz-dev libexpat1-dev libcpupower-dev ;;
    test) echo g++ binutils libcmocka-dev libglpk-dev locales python3 ;;
    openmp) echo libomp-dev ;;
    install) echo cmake debhelper git graphviz groff-base libudev-dev ;;
    browser) echo chromium chromium-driver python3-selenium ;;
    fuzz) echo clang libclang-rt-dev ;;
    qemu) echo qemu-system-x86 make xz-utils libelf1 libcap2 ;;
    peers) echo g++ time python3-scipy coinor-libipopt-dev libtbb-dev libstarpu-dev ;;
    lint) echo clang-format clang-tidy mypy shellcheck "$(packages_of peers)" ;;
    esac
}

can_link() {
    echo 'int main(void) { return 0; }' | "${CC:-cc}" -x c - "-l$1" -o /dev/null
}

# Looks for what a package provides, so that it counts however it was installed.
is_present() {
    case $1 in
    gcc) command -v "${CC:-cc}" ;;
    g++) command -v "${CXX:-c++}" ;;
    binutils) command -v nm ;;
    qemu-system-x86) command -v qemu-system-x86_64 ;;
    debhelper) command -v dh ;;
    graphviz) command -v dot ;;
    groff-base) command -v groff ;;
    libudev-dev) pkg-config --exists libudev ;;
    chromium-driver) command -v chromedriver ;;
    python3-selenium) python3 -c 'import selenium' || /usr/bin/python3 -c 'import selenium' ;;
    xz-utils) command -v xz ;;
    libelf1 | libcap2) dpkg-query -L "$1" ;;
    ninja-build) command -v ninja ;;
    locales) test -e /usr/share/i18n/locales/de_DE ;;
    libc6-dev) echo '#include <stdio.h>' | "${CC:-cc}" -E - ;;
    libcpupower-dev) can_link cpupower && echo '#include <cpufreq.h>' | "${CC:-cc}" -E - ;;
    libomp-dev) can_link omp5 ;;
    libglpk-dev) echo '#include <glpk.h>' | "${CC:-cc}" -E - ;;
    libclang-rt-dev) find "$(clang -print-resource-dir)/lib/" -name 'libclang_rt.fuzzer*' | grep . ;;
    libhwloc-dev) pkg-config --exists hwloc ;;
    liburcu-dev) pkg-config --exists liburcu ;;
    libyajl-dev) pkg-config --exists yajl ;;
    libgraphviz-dev) pkg-config --exists libcgraph ;;
    libexpat1-dev) pkg-config --exists expat ;;
    libtbb-dev) pkg-config --exists tbb ;;
    libcmocka-dev) pkg-config --exists cmocka ;;
    coinor-libipopt-dev) pkg-config --exists ipopt ;;
    libstarpu-dev) pkg-config --exists starpu-1.4 || pkg-config --exists starpu-1.3 ;;
    python3-scipy) /usr/bin/python3 -c 'import scipy' || python3 -c 'import scipy' ;;
    time) env time --version ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

# Ubuntu has no libcpupower-dev, and the guard does without it.
is_optional() {
    [ "$1" = libcpupower-dev ]
}

is_offered() {
    LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [^(]'
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "Install your system's equivalents of these Debian packages, then try again: $*" >&2
        return 1
    fi
    if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
        echo "Packages are missing, and there is no sudo. As root, run: apt-get install $*" >&2
        return 1
    fi
    echo "Installing missing packages with apt-get: $*" >&2
    # One unreachable source fails the update, though the others may have all that is needed.
    as_root apt-get update -qq >&2 || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

require_packages() {
    missing=
    optional=
    for group in "$@"; do
        for package in $(packages_of "$group"); do
            if is_present "$package"; then
                continue
            elif is_optional "$package"; then
                optional="$optional $package"
            else
                missing="$missing $package"
            fi
        done
    done
    # shellcheck disable=SC2086 # one word for each package
    [ -z "$missing" ] || install_packages $missing || return
    # After the others, since installing them fetches apt's lists on a new machine.
    for package in $optional; do
        if is_offered "$package"; then
            install_packages "$package" || echo "Going on without $package" >&2
        fi
    done
}

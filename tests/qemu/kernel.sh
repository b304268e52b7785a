# shellcheck shell=sh
# Unpacks Debian's kernel and the guest's tools into a folder. Nothing is installed on the host.

first_dependency() {
    apt-cache depends "$1" 2>/dev/null | awk -v pattern="$2" '$2 ~ pattern { print $2; exit }'
}

download_kernel() (
    image=$(first_dependency linux-image-amd64 '^linux-image-')
    [ -n "$image" ] || return 1
    headers=linux-headers-${image#linux-image-}
    rm -rf "$1" && mkdir -p "$1" && cd "$1" &&
        apt-get download -qq -o APT::Sandbox::User=root "$image" "$headers" \
            "$(first_dependency "$headers" '^linux-headers-.*-common')" \
            "$(first_dependency "$headers" '^linux-kbuild-')" \
            busybox-static systemd-standalone-tmpfiles
)

# An emulated processor would spend longer on this than on all the rest of a boot.
decompress() {
    offset=$(LC_ALL=C grep -abo "$(printf '\3757zXZ')" "$1" | head -n 1 | cut -d: -f1)
    tail -c "+$((offset + 1))" "$1" | xz -dc --single-stream
}

# $1 is the folder's full path. Sets kernel_version and kernel_headers.
fetch_kernel() {
    if [ ! -e "$1/complete" ]; then
        echo "Fetching Debian's kernel" >&2
        # The mirror drops old kernels, so a failure most likely means stale package lists.
        if ! download_kernel "$1"; then
            as_root apt-get update -qq >&2 || true
            download_kernel "$1" || {
                echo "Cannot download Debian's linux-image-amd64 and its headers." >&2
                return 1
            }
        fi
        for package in "$1"/*.deb; do
            case $package in
            */linux-image-*)
                dpkg-deb --fsys-tarfile "$package" |
                    tar -x -C "$1" --wildcards './boot/vmlinuz-*' '*/cpufreq/cpufreq_*'
                ;;
            *) dpkg-deb -x "$package" "$1" ;;
            esac
            rm "$package"
        done
        sed -i "s|/usr/src/|$1/usr/src/|" "$1"/usr/src/linux-headers-*-amd64/Makefile
        decompress "$1"/boot/vmlinuz-* >"$1/vmlinux"
        touch "$1/complete"
    fi
    kernel_version=$(basename "$1"/boot/vmlinuz-* | cut -d- -f2-)
    kernel_headers=$1/usr/src/linux-headers-$kernel_version
}

# Builds the test driver in the folder $1, after fetch_kernel.
build_driver() {
    mkdir -p "$1"
    cp -p tests/qemu/driver/* "$1"
    make -s -C "$kernel_headers" M="$1" CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2
}

# Runs clang-tidy on the test driver, with the kernel's flags, after fetch_kernel.
tidy_driver() {
    common=$(echo "${kernel_headers%-amd64}"-common*)
    clang-tidy --quiet tests/qemu/driver/*.c -- -std=gnu11 -nostdinc -w -fno-caret-diagnostics \
        -D__KERNEL__ -DMODULE -DCC_USING_FENTRY '-DKBUILD_MODNAME="jbtest"' \
        -isystem "$common/arch/x86/include" -isystem "$kernel_headers/arch/x86/include/generated" \
        -isystem "$common/include" -isystem "$kernel_headers/include" \
        -isystem "$common/arch/x86/include/uapi" -isystem "$common/include/uapi" \
        -isystem "$kernel_headers/arch/x86/include/generated/uapi" \
        -isystem "$kernel_headers/include/generated/uapi" \
        -include linux/kconfig.h -include linux/compiler_types.h
}

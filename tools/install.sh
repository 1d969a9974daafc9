#!/usr/bin/env bash
# Installs those packages of the named groups of packages.txt that are missing.
set -euo pipefail

packages_of() {
    local group
    for group in "$@"; do
        sed -n "s/^$group://p" "$(dirname "${BASH_SOURCE[0]}")/packages.txt"
    done | xargs -n 1 | sort -u
}

is_installed() {
    [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) =~ ^installed ]]
}

# Without apt there is no telling what is installed, so the task goes on and may find out.
advise() {
    cat >&2 <<END
This system has no apt, so nothing was installed. If the next step fails, install what Debian calls
    $*
With Homebrew, the build needs: brew install concurrencykit scons readline cjson xxhash
    libarchive libyaml
END
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "Installing needs root, and there is no sudo. As root, run:" >&2
        echo "    apt-get update && apt-get install ${missing[*]}" >&2
        exit 2
    fi
}

read -ra wanted <<<"$(packages_of "$@" | xargs)"
[ ${#wanted[@]} -gt 0 ] || exit 0
if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    advise "${wanted[@]}"
    exit 0
fi

missing=()
for package in "${wanted[@]}"; do
    is_installed "$package" || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing ${missing[*]}" >&2
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 -o Dpkg::Use-Pty=0)
# One unreachable source fails the update, though the others may have all that is needed.
as_root "${apt[@]}" update >&2 || true
as_root "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null

#!/bin/sh
# Installs those of the given Debian packages that are missing, and says which. One that is given as
# FILE=PACKAGE is for releases in which the others do not bring FILE.
set -eu
if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed; see docs/install.md. Needed: $*"
    exit 0
fi

install_missing() {
    missing=
    for package; do
        if ! dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
            missing="$missing $package"
        fi
    done
    [ -n "$missing" ] || return 0

    echo "Installing missing Debian packages:$missing"
    as_root=
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq
    # The list is split into words on purpose.
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
}

install_missing $(printf '%s\n' "$@" | grep -v =)
for word; do
    case $word in
    *=*) [ -e "${word%=*}" ] || install_missing "${word##*=}" ;;
    esac
done

#!/bin/sh
# wheel.sh BUILD: makes BUILD/wheel/ccbf-*.whl, which holds the libraries that the program links
# and their licences. Those come from Debian's packages, so this needs Debian or a derivative.
set -eu
build=$1
work=$build/wheel-work
PATH=$(realpath "$build/wheel-tools/bin"):$PATH
rm -rf "$work" "$build/wheel"
mkdir -p "$work"
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }; }

quietly env CCBF_BUILD="$build" python -m hatchling build --target wheel --directory "$work/plain"
quietly auditwheel repair --zip-compression-level 0 --wheel-dir "$work/whole" "$work"/plain/*.whl
quietly wheel unpack --dest "$work/open" "$work"/whole/*.whl

licences=$(echo "$work"/open/*/*.dist-info)/licenses/libraries
mkdir -p "$licences"
echo "The libraries in ccbf.libs, and the Debian source packages that they were built from:" \
    >"$licences/SOURCES"
for library in "$work"/open/*/ccbf.libs/*; do
    # auditwheel puts a hash in each name.
    original=$(basename "$library" | sed 's/-[0-9a-f]\{8\}//')
    package=$(dpkg-query --search "*/lib/*/$original" | sed -n '1s/: .*//p')
    [ -n "$package" ] || { echo "no package has $original, so its licence is unknown" >&2; exit 1; }
    dpkg-query --show --showformat "$original: \${source:Package} \${source:Version}\n" \
        "$package" >>"$licences/SOURCES"
    cp "/usr/share/doc/${package%:*}/copyright" "$licences/$original.copyright"
done
# Debian's files point to the longer texts, and do not hold them.
for text in $(grep -oh '/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$licences"/*); do
    cp "$text" "$licences"
done

mkdir "$build/wheel"
quietly wheel pack --dest-dir "$build/wheel" "$work"/open/*
rm -rf "$work"
echo "built $(echo "$build"/wheel/*.whl)"

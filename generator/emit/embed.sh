#!/bin/sh
# Prints a C file that holds the given files, each under its path without the first folder.
set -eu
echo '#include "emit/embedded.h"'
index=0
for file; do
    echo "static const unsigned char file_$index[] = {"
    od -An -v -tu1 "$file" | sed 's/\([0-9]\{1,\}\)/\1,/g'
    echo '0};'
    index=$((index + 1))
done
echo 'const EmbeddedFile EMBEDDED_FILES[] = {'
index=0
for file; do
    echo "{\"${file#*/}\", file_$index},"
    index=$((index + 1))
done
echo '{0, 0}};'

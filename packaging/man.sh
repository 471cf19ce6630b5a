#!/bin/sh
# Prints the man page of the given ccbf. The commands come from its --help, so the two agree.
set -eu
ccbf=$1
page=$(dirname "$0")/ccbf.1.in
version=$("$ccbf" --version)

sed -e "s/@VERSION@/${version#ccbf }/" -e '/^@COMMANDS@$/,$d' "$page"
for command in $("$ccbf" --help | sed -n 's/^  \([a-z][a-z]*\)  .*/\1/p'); do
    "$ccbf" "$command" --help | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" | awk '
        NR == 1 { purpose = $0; next }
        /^$/ { next }
        sub(/^Usage: /, "") { print ".SS " $0 "\n" purpose; next }
        /^Example/ { print ".PP\n" $0 "\n.RS\n.nf"; examples = 1; next }
        examples { sub(/^ */, ""); print "\\&" $0; next }
        /^  \\-/ {
            # The meaning is the first word that is capitalised, and the rest.
            match($0, / [A-Z]([a-z]| [a-z])/)
            option = substr($0, 3, RSTART - 3)
            sub(/ *$/, "", option)
            print ".TP\n.B " option "\n" substr($0, RSTART + 1)
            next
        }
        { sub(/^ */, ""); print "\\&" $0 }
        END { if (examples) print ".fi\n.RE" }'
done
sed '1,/^@COMMANDS@$/d' "$page"
